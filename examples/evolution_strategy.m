% A (1 + 20) evolution strategy that speaks the plain JSON form of protocol 2. It needs Octave 7 or later:
%
%   frontier-bench run examples/octave.json
%
% To write your own, replace solve and keep the rest. The script is written for MATLAB R2024a too, where the command
% would be ["matlab", "-batch", "evolution_strategy"], but it is tested only in Octave.

1; % Octave takes a file for a script only if it does not begin with a function.

function solve(task)
  parent = rand(1, task.dimension);
  [best, remaining] = objective(parent);
  while remaining > 0
    count = min(20, remaining);
    step = 0.3 * remaining / task.evaluations;
    mutates = rand(count, task.dimension) < 3 / task.dimension;
    children = min(1, max(0, parent + step * mutates .* randn(count, task.dimension)));
    [values, remaining] = objective(children);
    [least, row] = min(values);
    if least <= best
      parent = children(row, :);
      best = least;
    end
  end
end

function [values, remaining] = objective(points)
  % Each row is a point of the box [0, 1]^dimension. The harness repairs, evaluates and counts it, and keeps the best.
  send(struct('objective', points));
  reply = receive();
  if isfield(reply, 'error')
    error('%s', reply.error);
  end
  values = reply.value;
  remaining = reply.remaining;
end

function send(message)
  fprintf('%s\n', jsonencode(message));
  if exist('OCTAVE_VERSION', 'builtin') % Only Octave holds its output back.
    fflush(stdout);
  end
end

function message = receive()
  persistent reader
  if exist('OCTAVE_VERSION', 'builtin') % Octave's fgetl would wait for a character beyond the line.
    message = jsondecode(input('', 's'));
  else % MATLAB's input does not work under -batch.
    if isempty(reader)
      reader = java.io.BufferedReader(java.io.InputStreamReader(java.lang.System.in));
    end
    message = jsondecode(char(reader.readLine()));
  end
end

send(struct('protocol', 2));
while true
  task = receive();
  rng(task.seed);
  solve(task);
  send(struct('id', task.id));
end
