import { fromResult } from "#effect"
import * as Result from "#effect/Result"
import { StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Bucket } from "../bucket/Bucket.js"
import { nameInRoot } from "../format/names.js"
import { emptyRoot, type Root } from "../format/Root.js"
import { decodeRoot, layoutVersion, rootContentType, type RootProblem, startsLikeRoot } from "../format/rootCodec.js"
import type { Download } from "../http/Requests.js"

/** The object that has a key's name, as one request found it. */
export type Head =
  | { readonly _tag: "Missing" }
  | {
      readonly _tag: "Plain"
      readonly etag: string
      readonly size: number
      readonly modified: number
      readonly start: Uint8Array
    }
  | { readonly _tag: "Root"; readonly etag: string; readonly root: Root }

export const rootOf = (head: Head): Root => (head._tag === "Root" ? head.root : emptyRoot)

const writesOf = ({ epochs }: Root): number => epochs.w + epochs.c

/**
 * The version is the ETag, which a listing has too. Behind a gateway that drops it, another value distinguishes heads
 * for readers.
 */
export const versionOf = (head: Head): string => {
  if (head._tag === "Missing") return "none"
  return (
    head.etag ||
    (head._tag === "Root" ? `${head.root.recent[0]}-${writesOf(head.root)}` : `${head.size}-${head.modified}`)
  )
}

export const generationOf = (head: Head): string => (head._tag === "Plain" ? versionOf(head) : rootOf(head).generation)

/** Whether `other` is an earlier root of the same history as `head`, as a stale cache may serve. */
export const isBefore = (other: Head, head: Head): boolean => {
  if (other._tag !== "Root" || head._tag !== "Root" || writesOf(other.root) >= writesOf(head.root)) return false
  const behind = head.root.commits - other.root.commits
  return behind >= head.root.recent.length || head.root.recent[behind] === other.root.recent[0]
}

export const holdsKey = (root: Root, key: string): boolean => root.files.has(nameInRoot(key, key))

/** Enough for nearly any root and most inline revlogs, without fetching all of a huge plain object. */
const firstRead = 256 * 1024
/** A root of this size would describe some 20 TB. */
const maxRootSize = 64 * 1024 * 1024

const isRoot = (object: Download): boolean => object.contentType === rootContentType || startsLikeRoot(object.bytes)

const explainProblem = (url: string, key: string, problem: RootProblem): StoreFailure =>
  problem._tag === "Damaged"
    ? new StoreFailure({
        key,
        reason: "Damaged",
        detail: `The root object ${url} is damaged: ${problem.detail}. Restore it from an earlier version or a copy.`
      })
    : new StoreFailure({
        key,
        reason: "Unsupported",
        detail: `The root object ${url} has layout version ${problem.version}, and this release knows only ${layoutVersion}. Upgrade revlog.`
      })

export const loadHead = Effect.fnUntraced(function* (
  bucket: Bucket,
  key: string,
  retryBudget?: number
): Effect.fn.Return<Head, StoreFailure> {
  let object = yield* bucket.get(key, { start: 0, end: firstRead }, retryBudget)
  if (object && isRoot(object) && object.size > firstRead && object.size <= maxRootSize)
    object = yield* bucket.get(key, { start: 0, end: maxRootSize }, retryBudget)
  if (object === undefined) return { _tag: "Missing" }
  const { etag, size, modified, bytes } = object
  if (!isRoot(object)) return { _tag: "Plain", etag, size, modified, start: bytes }
  const root = yield* fromResult(
    Result.mapError(decodeRoot(bytes), (problem) => explainProblem(bucket.urlOf(key), key, problem))
  )
  return { _tag: "Root", etag, root }
})
