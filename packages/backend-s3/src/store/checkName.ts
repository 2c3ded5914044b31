import { checkKey, InvalidKey } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Bucket } from "../bucket/Bucket.js"
import { validationError } from "../format/names.js"

/** Refuses what no store takes, and what a bucket cannot hold. */
export const checkName = (bucket: Bucket, key: string): Effect.Effect<void, InvalidKey> => {
  const detail = validationError(bucket.prefix, key)
  return detail === undefined ? checkKey(key) : Effect.fail(new InvalidKey({ key, detail }))
}
