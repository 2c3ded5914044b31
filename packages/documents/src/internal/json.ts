/** JSON values: how they are stored, and how two edits of one are merged. `undefined` stands for a missing one. */

export type Json = null | boolean | number | string | ReadonlyArray<Json> | JsonObject
interface JsonObject {
  readonly [key: string]: Json
}

const isObject = (value: unknown): value is JsonObject =>
  typeof value === "object" && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value))

const fieldOf = (value: Json | undefined, key: string): Json | undefined =>
  isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined

/** Gives the value with sorted keys. It throws for what `JSON.stringify` would change in silence, such as `NaN` or a `Map`. */
export const toJson = (value: unknown, path: ReadonlyArray<string | number> = []): Json => {
  if (value === null || typeof value === "string" || typeof value === "boolean" || Number.isFinite(value))
    return value as Json
  if (Array.isArray(value)) return Array.from(value, (item, at) => toJson(item, [...path, at]))
  if (!isObject(value))
    throw new TypeError(`${path.length > 0 ? path.join(".") : "it"} is encoded as something that JSON cannot hold`)
  const keys = Object.keys(value).filter((key) => value[key] !== undefined)
  return Object.fromEntries(keys.sort().map((key) => [key, toJson(value[key], [...path, key])]))
}

/** A field a line, so that `hg diff` and `hg annotate` show what has changed. */
export const format = (value: Json): Uint8Array =>
  new TextEncoder().encode(`${JSON.stringify(toJson(value), null, 2)}\n`)

/** It drops a byte order mark, and throws for bytes that are not UTF-8. */
export const parse = (bytes: Uint8Array): Json =>
  JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes)) as Json

export const areEqual = (a: Json | undefined, b: Json | undefined): boolean =>
  a === b || (a !== undefined && b !== undefined && JSON.stringify(toJson(a)) === JSON.stringify(toJson(b)))

const keysOf = (...values: ReadonlyArray<Json | undefined>): Array<string> =>
  [...new Set(values.flatMap((value) => (isObject(value) ? Object.keys(value) : [])))].sort()

const objectOf = (keys: ReadonlyArray<string>, valueOf: (key: string) => Json | undefined): JsonObject =>
  Object.fromEntries(keys.map((key) => [key, valueOf(key)]).filter(([, value]) => value !== undefined))

/** The fields in which two values differ. The whole value is no field. */
export const changedFields = (
  from: Json | undefined,
  to: Json | undefined,
  path: ReadonlyArray<string> = []
): Array<string> => {
  if (areEqual(from, to)) return []
  if (!isObject(from) || !isObject(to)) return path.length > 0 ? [path.join(".")] : []
  return keysOf(from, to).flatMap((key) => changedFields(fieldOf(from, key), fieldOf(to, key), [...path, key]))
}

/** Merges objects field by field, at any depth. An array is one value. `onConflict` is told each field that both changed. */
export const merge = (
  base: Json | undefined,
  ours: Json | undefined,
  theirs: Json | undefined,
  onConflict: (path: ReadonlyArray<string>) => void,
  path: ReadonlyArray<string> = []
): Json | undefined => {
  if (areEqual(ours, theirs) || areEqual(base, theirs)) return ours
  if (areEqual(base, ours)) return theirs
  if (!isObject(ours) || !isObject(theirs)) return void onConflict(path)
  return objectOf(keysOf(ours, theirs), (key) =>
    merge(fieldOf(base, key), fieldOf(ours, key), fieldOf(theirs, key), onConflict, [...path, key])
  )
}

/** Gives `next` the fields of `stored` that a schema does not know: those that are not in `known`, its reading of `stored`. */
export const withUnknownFields = (stored: Json | undefined, known: Json | undefined, next: Json): Json => {
  if (!isObject(stored) || !isObject(known) || !isObject(next))
    return Array.isArray(stored) && areEqual(known, next) ? stored : next
  return objectOf(keysOf(stored, next), (key) => {
    const [old, seen, value] = [fieldOf(stored, key), fieldOf(known, key), fieldOf(next, key)]
    return value === undefined ? (seen === undefined ? old : undefined) : withUnknownFields(old, seen, value)
  })
}
