-- For wrk: counts the answers that are not a 200 which ends as a whole one does.
local threads = {}
function setup(thread) table.insert(threads, thread) end

incomplete = 0
function init(args) ending, least = args[1], tonumber(args[2]) end
function response(status, _, body)
  if status ~= 200 or #body < least or not body:sub(-20):find(ending, 1, true) then incomplete = incomplete + 1 end
end

function done(summary)
  local errors = summary.errors
  local bad = errors.connect + errors.read + errors.write + errors.timeout
  for _, thread in ipairs(threads) do bad = bad + thread:get("incomplete") end
  print(string.format('{"rate": %f, "bad": %d}', summary.requests / summary.duration * 1e6, bad))
end
