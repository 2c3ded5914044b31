import { runCollect } from "#effect"
import type { StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Bucket } from "../bucket/Bucket.js"
import { adoptionMarker, parsePartName, partName } from "../format/names.js"
import type { ListedObject } from "../http/Requests.js"
import type { Segment } from "./garbage.js"

const companionEnding = /(\.d|-[0-9a-f]{8}\.(idx|dat|sda))$/

/**
 * Lists the objects at or under `path`. A single key's segments lie beside it, where a policy that is limited to one
 * folder may deny listing.
 */
const listAll = Effect.fnUntraced(function* (
  bucket: Bucket,
  path: string,
  isFolder: boolean
): Effect.fn.Return<{ objects: Array<ListedObject>; singles: Array<string> }, StoreFailure> {
  const list = (prefix: string) => runCollect(bucket.list(prefix))
  const inside = yield* list(path === "" ? "" : `${path}/`)
  if (path === "" || (isFolder && inside.length > 0)) return { objects: inside, singles: [] }
  const singles = [path, `${path}.i`]
  return yield* Effect.forEach(singles, (key) => list(partName(key, ""))).pipe(
    Effect.map((beside) => ({ objects: [...inside, ...beside.flat()], singles })),
    Effect.catchIf(
      ({ reason }) => reason === "PermissionDenied" && (isFolder || inside.length > 0),
      () => Effect.succeed({ objects: inside, singles: [] })
    )
  )
})

/**
 * Finds the keys at or under `path` that have more than a root, with their segments. `undefined` marks a key that may
 * have adopted plain objects: tools that move a folder can drop the empty marker.
 */
export const findKeys = Effect.fnUntraced(function* (
  bucket: Bucket,
  path: string,
  isFolder: boolean
): Effect.fn.Return<Map<string, Array<Segment> | undefined>, StoreFailure> {
  const { objects, singles } = yield* listAll(bucket, path, isFolder)
  const keys = new Map<string, Array<Segment> | undefined>()
  for (const object of objects) {
    const part = parsePartName(object.name)
    if (part === undefined) continue
    if (!keys.has(part.key)) keys.set(part.key, [])
    if (part.id !== adoptionMarker) keys.get(part.key)!.push({ ...object, id: part.id })
  }
  const names = new Set(objects.map(({ name }) => name))
  const withCompanions = [...names]
    .filter((name) => companionEnding.test(name))
    .map((name) => name.replace(companionEnding, ".i"))
  const unmarked = [
    ...withCompanions.filter((key) => names.has(key)),
    ...singles.filter((key) => key.endsWith(".i") && !key.endsWith(".i.i") && names.size === 0)
  ]
  for (const key of unmarked) if (!keys.has(key)) keys.set(key, undefined)
  return keys
})
