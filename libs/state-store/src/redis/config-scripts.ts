// configs:records   a hash from address to "REVISION:VALUE"
// configs:index     the addresses, in order
// configs:journal   by stamp, the writes that the archive may lack: stamp, length of the address, address, record
// configs:stamp     that of the latest write
// configs:era       a random mark, set once the rest has been filled from the archive. A wipe takes it away
//
// An address is laid out as in address-keys.ts. A removed record is the empty string.

export const KEYS = ['records', 'index', 'journal', 'stamp', 'era'].map((name) => `configs:${name}`);

export const STAMP_DIGITS = 16;
export const LENGTH_DIGITS = 4;

const PRELUDE = `
  local records, index, journal, stamp, era = unpack(KEYS)
  local function put(address, record)
    if record == '' then
      redis.call('HDEL', records, address)
      redis.call('ZREM', index, address)
    else
      redis.call('HSET', records, address, record)
      redis.call('ZADD', index, 0, address)
    end
  end`;

/** The first argument of these is the era that the caller knows. They answer nil if it is over. */
const IN_ERA = `${PRELUDE}
  if redis.call('GET', era) ~= ARGV[1] then return false end`;

export const SCRIPTS = {
  // Addresses.
  read: `${IN_ERA}
    local found = {}
    for at = 2, #ARGV do found[at - 1] = redis.call('HGET', records, ARGV[at]) end
    return found`,

  // ZRANGEBYLEX or its reverse, two bounds and a limit.
  range: `${IN_ERA}
    local found = {}
    for at, address in ipairs(redis.call(ARGV[2], index, ARGV[3], ARGV[4], 'LIMIT', 0, ARGV[5])) do
      found[at] = { address, redis.call('HGET', records, address) }
    end
    return found`,

  // For each write: its address, the revision expected or '', and '=' with its value, '' to remove it, or '~' to
  // journal it as it is. Stamps follow the clock, so that they still rise after Redis has lost some.
  commit: `${IN_ERA}
    local revisions = {}
    for at = 2, #ARGV, 3 do
      revisions[at] = tonumber(string.match(redis.call('HGET', records, ARGV[at]) or '0', '^%d+'))
      if ARGV[at + 1] ~= '' and tonumber(ARGV[at + 1]) ~= revisions[at] then return 0 end
    end
    local now = redis.call('TIME')
    local last = math.max(tonumber(redis.call('GET', stamp) or 0), now[1] * 1000000 + now[2])
    for at = 2, #ARGV, 3 do
      local address, value = ARGV[at], ARGV[at + 2]
      local record = value == '' and '' or (revisions[at] + 1) .. ':' .. string.sub(value, 2)
      if value == '~' then record = redis.call('HGET', records, address) or '' end
      last = last + 1
      local text = string.format('%0${STAMP_DIGITS}.0f', last)
      put(address, record)
      redis.call('ZADD', journal, text, text .. string.format('%0${LENGTH_DIGITS}d', #address) .. address .. record)
      redis.call('SET', stamp, text)
    end
    return 1`,

  journal: `${IN_ERA}
    return redis.call('ZRANGE', journal, 0, -1)`,

  // The stamp up to which the archive has it.
  trim: `${IN_ERA}
    return redis.call('ZREMRANGEBYSCORE', journal, '-inf', ARGV[2])`,

  stamp: `${PRELUDE}
    return redis.call('GET', stamp) or '0'`,

  // The stamp that was read, a new one, and pairs of address and record. It does nothing if another was quicker.
  restore: `${PRELUDE}
    if tonumber(redis.call('GET', stamp) or 0) ~= tonumber(ARGV[1]) then return 0 end
    for at = 3, #ARGV, 2 do put(ARGV[at], ARGV[at + 1]) end
    redis.call('SET', stamp, ARGV[2])
    return 1`,

  // The stamp beyond which the archive has nothing, and a mark in case there is none.
  open: `${PRELUDE}
    if tonumber(redis.call('GET', stamp) or 0) < tonumber(ARGV[1]) then return false end
    redis.call('SET', era, ARGV[2], 'NX')
    return redis.call('GET', era)`,
};
