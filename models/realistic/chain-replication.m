-- Chain replication after van Renesse and Schneider: N servers hold a log of at most WRITES values, and up to CRASHES of them
-- stop. With BUG = 1 a server goes on reading the link from its old predecessor after reporting to the new one.
const N: 2;
const WRITES: 1;
const VALUES: 2;
const CRASHES: 1;
const BUG: 0;

type
  Server: 1 .. N; -- not a scalarset, since the chain orders the servers
  Index: 1 .. WRITES;
  Value: scalarset(VALUES);

var
  alive, member: array [Server] of boolean;
  pred, succ: array [Server] of 0 .. N;
  log: array [Server] of array [Index] of Value;
  sent, acked, ack_msg, succ_length: array [Server] of 0 .. WRITES;
  link: array [Server] of array [1 .. 2] of Value;
  pred_msg, succ_msg: array [Server] of -1 .. N;
  answered: array [Index] of Value;

function length(i: Server): 0 .. WRITES;
begin for k: Index do if isundefined(log[i][k]) then return k - 1; end; end; return WRITES; end;
function stopped(): 0 .. N;
var n: 0 .. N;
begin n := 0; for i: Server do if !alive[i] then n := n + 1; end; end; return n; end;
function running(i: 0 .. N): boolean; begin return i != 0 & alive[i]; end;

procedure wipe(i: Server);
begin
  pred[i] := 0; succ[i] := 0; sent[i] := 0; acked[i] := 0; undefine log[i]; undefine link[i];
  ack_msg[i] := 0; pred_msg[i] := -1; succ_msg[i] := -1; succ_length[i] := 0;
end;

startstate begin
  for i: Server do wipe(i); alive[i] := true; member[i] := true; pred[i] := i - 1; succ[i] := (i + 1) % (N + 1); end;
end;

ruleset i: Server do
  ruleset v: Value do
    rule "write" alive[i] & pred[i] = 0 & length(i) < WRITES ==> begin log[i][length(i) + 1] := v; end;
  end;
  rule "forward" alive[i] & succ[i] != 0 & sent[i] < length(i) & isundefined(link[succ[i]][2]) ==> begin
    sent[i] := sent[i] + 1;
    if alive[succ[i]] then link[succ[i]][isundefined(link[succ[i]][1]) ? 1 : 2] := log[i][sent[i]]; end;
  end;
  rule "apply" !isundefined(link[i][1]) & length(i) < WRITES ==> begin
    log[i][length(i) + 1] := link[i][1];
    if isundefined(link[i][2]) then undefine link[i][1]; else link[i][1] := link[i][2]; undefine link[i][2]; end;
  end;
  rule "answer" alive[i] & succ[i] = 0 & acked[i] < length(i) ==> begin
    acked[i] := acked[i] + 1; answered[acked[i]] := log[i][acked[i]];
    if running(pred[i]) then ack_msg[pred[i]] := acked[i]; end;
  end;
  rule "take_ack" ack_msg[i] != 0 ==> begin
    if ack_msg[i] > acked[i] then
      acked[i] := ack_msg[i];
      if running(pred[i]) then ack_msg[pred[i]] := acked[i]; end;
    end;
    ack_msg[i] := 0;
  end;

  rule "crash" alive[i] & stopped() < CRASHES & stopped() < N - 1 ==> begin alive[i] := false; wipe(i); end;
  rule "unlink" member[i] & !alive[i] ==>
  var p, s: 0 .. N;
  begin
    member[i] := false; p := 0; s := 0;
    for j: Server do
      if member[j] & j < i then p := j; elsif member[j] & s = 0 then s := j; end;
    end;
    if running(s) then pred_msg[s] := p; elsif s = 0 & running(p) then succ_msg[p] := 0; succ_length[p] := 0; end;
  end;
  rule "take_pred" pred_msg[i] != -1 ==> begin
    pred[i] := pred_msg[i]; pred_msg[i] := -1;
    if BUG != 1 then undefine link[i]; end;
    if running(pred[i]) then succ_msg[pred[i]] := i; succ_length[pred[i]] := length(i); ack_msg[pred[i]] := acked[i]; end;
  end;
  rule "take_succ" succ_msg[i] != -1 ==> begin
    succ[i] := succ_msg[i]; sent[i] := succ_length[i]; succ_msg[i] := -1; succ_length[i] := 0;
  end;
end;

invariant "safe"
  forall i: Server do forall k: Index do
    ((alive[i] & !isundefined(answered[k])) -> (!isundefined(log[i][k]) & log[i][k] = answered[k]))
    & (acked[i] >= k -> !isundefined(answered[k]))
    & forall j: Server do
      (i < j & alive[i] & !isundefined(log[j][k])) -> (!isundefined(log[i][k]) & log[i][k] = log[j][k])
    end
  end end;
