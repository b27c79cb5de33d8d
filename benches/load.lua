-- The requests of the server benchmark, for wrk with one connection a thread.
-- One thread posts a shape that outlasts the time limit. The others ask for neighborhoods,
-- with a malformed request and an over-long body in every hundred.

local SLOW_SHAPE = [[
PREFIX sh: <http://www.w3.org/ns/shacl#>
PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
[] sh:targetSubjectsOf rdf:type ; sh:path ( rdf:type [ sh:inversePath rdf:type ] ) ; sh:disjoint rdf:type .
]]
local threads = {}

function setup(thread)
  table.insert(threads, thread)
  thread:set("number", #threads)
end

function init(arguments)
  answers = dofile(arguments[1])
  long_body = string.rep("#", 200000)
  right, wrong = { [200] = 0, [400] = 0, [413] = 0, [503] = 0 }, 0
  math.randomseed(number)
end

function request()
  local kind = math.random(100)
  expected_body = nil
  if number == 1 then
    expected_status = 503
    return wrk.format("POST", "/shacl", {}, SLOW_SHAPE)
  elseif kind == 1 then
    expected_status = 400
    return wrk.format("GET", "/fragment?request=some(")
  elseif kind == 2 then
    expected_status = 413
    return wrk.format("POST", "/validate", {}, long_body)
  end
  local answer = answers[math.random(#answers)]
  expected_status, expected_body = 200, answer[2]
  return wrk.format("GET", answer[1], { Accept = "application/n-triples" })
end

function response(status, _, body)
  if status == expected_status and body == (expected_body or body) then
    right[status] = right[status] + 1
  else
    wrong = wrong + 1
    io.stderr:write(expected_status, " expected: ", status, " ", body:sub(1, 200), "\n")
  end
end

function done(summary, latency)
  local total = { [200] = 0, [400] = 0, [413] = 0, [503] = 0 }
  local failed = summary.errors.connect + summary.errors.read + summary.errors.write + summary.errors.timeout
  for _, thread in ipairs(threads) do
    for status, count in pairs(thread:get("right")) do total[status] = total[status] + count end
    failed = failed + thread:get("wrong")
  end
  print(string.format("| %.0f | %d | %d | %d | %d | %.1f ms |",
    total[200] / summary.duration * 1e6, total[400], total[413], total[503], failed,
    latency:percentile(50) / 1e3))
  os.exit(failed == 0 and 0 or 1)
end
