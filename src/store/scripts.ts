// The Lua behind each operation of the Redis store. docs/storage.md describes the keys.
// Each script is given one key, and finds the others beside it in the same slot: every argument slows a quick step.
import { FORMAT, USUAL_FORMAT } from "./store.js";

/** A script's reply, or the first item of it. After `sweptPart`, it is to be run again. */
export const OUTCOMES = { done: 0, mismatch: 1, newerFormat: 2, overQuota: 3, sweptPart: 4, lacksPieces: 5 } as const;

/** The fields of a record's hash that are the store's own. */
export const OWN_FIELDS = new Set(["format", "revision", "pieces", "unconfirmed"]);

const NAMES = "local prefix, name = string.match(KEYS[1], '^(.-}:)(.*)$')";

/** A full Redis lets a script go on if its first write is of a kind that frees memory. This key never exists. */
const EVEN_IF_FULL = "redis.call('DEL', KEYS[1] .. ' ')";

/** A write for WAIT to wait for. */
const BARRIER = `${EVEN_IF_FULL}
redis.call('SET', prefix .. 'barrier', '', 'PX', 1000)`;

/** A ledger: the bytes of each record and their total, the names in order, and when each may have expired. */
const LEDGER = `${NAMES}
local sizes, names, expiries = prefix .. 'sizes', prefix .. 'names', prefix .. 'expiries'

local function now()
  local time = redis.call('TIME')
  return time[1] * 1000 + math.floor(time[2] / 1000)
end

local function entry(name) return tonumber(redis.call('HGET', sizes, name)) or 0 end

local function strike(name)
  redis.call('HINCRBY', sizes, 'total', 0 - entry(name))
  redis.call('HDEL', sizes, name)
  redis.call('ZREM', names, name)
  redis.call('ZREM', expiries, name)
end

-- Redis expires the records itself. This strikes them from the ledger, or notes that they have been used since.
-- It returns whether it came to the end.
local function sweep()
  local time, most = now(), 1000
  local due = redis.call('ZRANGEBYSCORE', expiries, '-inf', time - 1, 'LIMIT', 0, most)
  for _, name in ipairs(due) do
    local left = redis.call('PTTL', prefix .. name)
    if left == -2 then strike(name) else redis.call('ZADD', expiries, time + math.max(left, 1000), name) end
  end
  return #due < most
end
`;

/** ARGV[1] is the record's time to live, or 0 for none. */
const RECORD = `
local record, ttl = KEYS[1], ARGV[1]
local format, revision, pieces, unconfirmed =
  unpack(redis.call('HMGET', record, 'format', 'revision', 'pieces', 'unconfirmed'))
if (tonumber(format) or 0) > ${FORMAT} then return {${OUTCOMES.newerFormat}, tonumber(format)} end
local pieced = pieces and cjson.decode(pieces) or {}
`;

const TOUCH = `
if ttl ~= '0' then
  redis.call('PEXPIRE', record, ttl)
  for _, field in pairs(pieced) do redis.call('PEXPIRE', field.key, ttl) end
end`;

/** ARGV: ttl, the revision that needs no fields, 1 to read all fields or else 0, and the fields to read. */
const read = (confirms: boolean): string => `${RECORD}
if not revision then return ${OUTCOMES.mismatch} end
${TOUCH}
${confirms ? `if unconfirmed then ${NAMES} ${BARRIER} end` : ""}
local fields = {}
if revision ~= ARGV[2] then
  if ARGV[3] == '1' then fields = redis.call('HGETALL', record) end
  for k = 4, #ARGV do
    local value = redis.call('HGET', record, ARGV[k])
    if value then
      table.insert(fields, ARGV[k])
      table.insert(fields, value)
    end
  end
end
return {${OUTCOMES.done}, revision, fields, revision ~= ARGV[2] and pieces, unconfirmed}
`;

/**
 * ARGV: ttl, expected revision, new revision, quota or '' for none, the fields in pieces or '', the count of other fields
 * to set, their pairs, fields to drop. A step that leaves the record's size as it was does not touch the ledger.
 */
const write = (confirms: boolean): string => `${RECORD}
if revision == ARGV[3] then return ${OUTCOMES.done} end
if (revision or '') ~= ARGV[2] then return ${OUTCOMES.mismatch} end
if ARGV[4] == '' then ${EVEN_IF_FULL} end

local uploads = ARGV[5] ~= '' and cjson.decode(ARGV[5]) or {}
local lastSet, growth, replaced = 6 + 2 * ARGV[6], 0, {}
local function resize(field, bytes)
  replaced[field] = pieced[field]
  growth = growth + bytes - (pieced[field] and pieced[field].bytes or redis.call('HSTRLEN', record, field))
end
for k = 7, lastSet, 2 do resize(ARGV[k], #ARGV[k + 1]) end
for k = lastSet + 1, #ARGV do resize(ARGV[k], 0) end
local hasPieces = true
for field, upload in pairs(uploads) do
  resize(field, upload.bytes)
  hasPieces = hasPieces and redis.call('LLEN', upload.key) == upload.count
end

if growth ~= 0 or not revision then
  ${LEDGER}
  if not revision then
    sweep()
    strike(name)
  end
  local function shortfall() return growth > 0 and ARGV[4] ~= '' and entry('total') + growth - ARGV[4] or 0 end
  if shortfall() > 0 then
    local isSwept = sweep()
    if shortfall() > 0 then
      ${TOUCH}
      return isSwept and {${OUTCOMES.overQuota}, shortfall(), growth} or ${OUTCOMES.sweptPart}
    end
  end
  if not hasPieces then return ${OUTCOMES.lacksPieces} end
  redis.call('HINCRBY', sizes, name, growth)
  redis.call('HINCRBY', sizes, 'total', growth)
  if not revision then
    redis.call('ZADD', names, 0, name)
    if ttl ~= '0' then redis.call('ZADD', expiries, now() + ttl, name) end
  end
end
if not hasPieces then return ${OUTCOMES.lacksPieces} end

redis.call('HSET', record, 'format', math.max(tonumber(format) or 0, ${USUAL_FORMAT}), 'revision', ARGV[3]${confirms ? ", 'unconfirmed', ''" : ""})
for k = 7, lastSet, 2 do redis.call('HSET', record, ARGV[k], ARGV[k + 1]) end
for k = lastSet + 1, #ARGV do redis.call('HDEL', record, ARGV[k]) end
if next(replaced) or next(uploads) then
  for field, old in pairs(replaced) do
    redis.call('UNLINK', old.key)
    pieced[field] = nil
  end
  for field, upload in pairs(uploads) do
    redis.call('PERSIST', upload.key)
    redis.call('HDEL', record, field)
    pieced[field] = upload
  end
  if next(pieced) then redis.call('HSET', record, 'pieces', cjson.encode(pieced)) else redis.call('HDEL', record, 'pieces') end
end
${TOUCH}
return ${OUTCOMES.done}
`;

/** ARGV: ttl, and the expected revision or '' for any. The record may have gone by a removal that was not confirmed. */
const remove = (confirms: boolean): string => `${RECORD}${LEDGER}
${confirms ? BARRIER : ""}
if ARGV[2] ~= '' and revision ~= ARGV[2] then return ${OUTCOMES.mismatch} end
if redis.call('UNLINK', record) == 0 then return ${OUTCOMES.mismatch} end
for _, field in pairs(pieced) do redis.call('UNLINK', field.key) end
strike(name)
return ${OUTCOMES.done}
`;

/** ARGV: the revision that the replicas hold. */
const NOTE_CONFIRMED = `
if redis.call('HGET', KEYS[1], 'revision') == ARGV[1] then redis.call('HDEL', KEYS[1], 'unconfirmed') end
return ${OUTCOMES.done}
`;

/** ARGV: the upload's time to live, the piece's position, and the piece. An upload that has lost a piece stays short. */
const ADD_PIECE = `
if redis.call('LLEN', KEYS[1]) == 0 + ARGV[2] then redis.call('RPUSH', KEYS[1], ARGV[3]) end
redis.call('PEXPIRE', KEYS[1], ARGV[1])
return ${OUTCOMES.done}
`;

/** KEYS: the ledger's names. ARGV: the two ends of a range of names, and how many to list. */
const LIST = `${LEDGER}
${EVEN_IF_FULL}
if not sweep() then return ${OUTCOMES.sweptPart} end
local items, time, isWhole = {}, now(), true
for _, name in ipairs(redis.call('ZRANGEBYLEX', names, ARGV[1], ARGV[2], 'LIMIT', 0, ARGV[3])) do
  local left = redis.call('PTTL', prefix .. name)
  if left == -2 then
    strike(name)
    isWhole = false
  end
  table.insert(items, {name, entry(name), left >= 0 and time + left or 0})
end
return isWhole and {${OUTCOMES.done}, items} or ${OUTCOMES.sweptPart}
`;

/** ARGV: the amount to add, and the length of a window. */
const COUNT = `
local total = redis.call('INCRBY', KEYS[1], ARGV[1])
if redis.call('PTTL', KEYS[1]) < 0 then redis.call('PEXPIRE', KEYS[1], ARGV[2]) end
return {${OUTCOMES.done}, total, redis.call('PTTL', KEYS[1])}
`;

/** The three scripts of ./loans.ts. Their KEYS are a ledger's sizes. `raise` lifts a running total, and returns its rise. */
const LOANS = `${LEDGER}
${EVEN_IF_FULL}
local function raise(name, to)
  local rise = math.max(to - entry(name), 0)
  if rise > 0 then redis.call('HINCRBY', sizes, name, rise) end
  return rise
end
local function charge(bytes) if bytes ~= 0 then redis.call('HINCRBY', sizes, 'total', bytes) end end
`;

/** On the owner's ledger. ARGV: the partition, the bytes that it needs, the quota, and the share of the rest to add. */
const LEND = `${LOANS}
if not sweep() then return ${OUTCOMES.sweptPart} end
local rest, lent = ARGV[3] - entry('total') - ARGV[2], 'lent:' .. ARGV[1]
if rest < 0 then return ${OUTCOMES.overQuota} end
charge(raise(lent, entry(lent) + ARGV[2] + math.min(math.floor(rest * ARGV[4]), 2^24)))
return {${OUTCOMES.done}, entry(lent)}
`;

/** On a partition's ledger. ARGV: all that it has been lent, and 1 to give back what it does not use. */
const SETTLE = `${LOANS}
charge(0 - raise('borrowed', ARGV[1]))
if ARGV[2] == '1' then
  if not sweep() then return ${OUTCOMES.sweptPart} end
  charge(raise('repaid', entry('repaid') - entry('total')))
end
return {${OUTCOMES.done}, entry('repaid'), entry('total') + entry('borrowed') - entry('repaid')}
`;

/** On the owner's ledger. ARGV: pairs of a partition and all that it has given back. */
const CREDIT = `${LOANS}
for k = 1, #ARGV, 2 do charge(0 - raise('repaid:' .. ARGV[k], ARGV[k + 1])) end
return ${OUTCOMES.done}
`;

/** With `confirms`, a record is marked until Redis's replicas are known to hold it. */
export const scriptsFor = (confirms: boolean) => ({
  readRecord: read(confirms),
  writeRecord: write(confirms),
  removeRecord: remove(confirms),
  noteConfirmed: NOTE_CONFIRMED,
  writeBarrier: `${NAMES} ${BARRIER} return ${OUTCOMES.done}`,
  addPiece: ADD_PIECE,
  listRecords: LIST,
  countRequests: COUNT,
  lend: LEND,
  settle: SETTLE,
  credit: CREDIT,
});

export type ScriptName = keyof ReturnType<typeof scriptsFor>;
export type Argument = string | number | Buffer;
/** The methods that ioredis adds for them. */
export type ScriptCalls = Record<`${ScriptName}Buffer`, (args: Argument[]) => Promise<unknown>>;
