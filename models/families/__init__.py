"""The benchmark families, at any size."""
