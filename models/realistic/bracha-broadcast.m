-- Bracha's reliable broadcast among N correct nodes and FAULTY Byzantine ones, where N > 2 * FAULTY.
-- With BUG = 1 the quorum of echoes is one too small.
const N: 2;
const FAULTY: 0;
const VALUES: 2;
const BUG: 0;
const ALL: N + FAULTY;
const QUORUM: (ALL + FAULTY) / 2 + 1 - BUG;

type
  Node: scalarset(N);
  Value: scalarset(VALUES);

var
  proposal: Value; -- undefined if the sender is faulty
  phase: array [Node] of enum { collecting, ready, done };
  echoed: array [Node] of boolean;
  vote, delivered: array [Node] of Value;
  echoes, readies: array [Node] of array [Value] of 0 .. ALL;
  faulty_echoes, faulty_readies: array [Node] of 0 .. FAULTY;
  echo_msg, ready_msg: array [Node] of array [Node] of Value;

ruleset correct: boolean; p: Value do startstate begin
  if correct then proposal := p; end;
  for i: Node do
    phase[i] := collecting; echoed[i] := false; faulty_echoes[i] := 0; faulty_readies[i] := 0;
    for v: Value do echoes[i][v] := 0; readies[i][v] := 0; end;
  end;
end; end;

ruleset i: Node; j: Node do
  rule "take_echo" !isundefined(echo_msg[i][j]) ==> begin
    echoes[i][echo_msg[i][j]] := echoes[i][echo_msg[i][j]] + 1; undefine echo_msg[i][j];
  end;
  rule "take_ready" !isundefined(ready_msg[i][j]) ==> begin
    readies[i][ready_msg[i][j]] := readies[i][ready_msg[i][j]] + 1; undefine ready_msg[i][j];
  end;
end;

ruleset i: Node; v: Value do
  rule "take_initial" !echoed[i] & (isundefined(proposal) | proposal = v) ==> begin
    echoed[i] := true;
    if phase[i] = collecting then echoes[i][v] := echoes[i][v] + 1; end;
    for j: Node do if j != i & phase[j] = collecting then echo_msg[j][i] := v; end; end;
  end;
  rule "take_faulty_echo" phase[i] = collecting & faulty_echoes[i] < FAULTY ==> begin
    faulty_echoes[i] := faulty_echoes[i] + 1; echoes[i][v] := echoes[i][v] + 1;
  end;
  rule "send_ready" phase[i] = collecting & (echoes[i][v] >= QUORUM | readies[i][v] > FAULTY) ==> begin
    phase[i] := ready; vote[i] := v; readies[i][v] := readies[i][v] + 1; faulty_echoes[i] := 0; undefine echo_msg[i];
    for w: Value do echoes[i][w] := 0; end;
    for j: Node do if j != i & phase[j] != done then ready_msg[j][i] := v; end; end;
  end;
  rule "take_faulty_ready" phase[i] != done & faulty_readies[i] < FAULTY ==> begin
    faulty_readies[i] := faulty_readies[i] + 1; readies[i][v] := readies[i][v] + 1;
  end;
  rule "deliver" phase[i] = ready & readies[i][v] > 2 * FAULTY ==> begin
    phase[i] := done; delivered[i] := v; faulty_readies[i] := 0; undefine ready_msg[i];
    for w: Value do readies[i][w] := 0; end;
  end;
end;

invariant "safe"
  forall i: Node do
    !isundefined(delivered[i]) -> ((isundefined(proposal) | delivered[i] = proposal)
      & forall j: Node do
        (isundefined(vote[j]) | vote[j] = delivered[i]) & (isundefined(delivered[j]) | delivered[j] = delivered[i])
      end)
  end;
