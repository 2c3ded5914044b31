/** The contents that the lfs and largefiles extensions keep outside filelogs, each in a file named for its hash. */
import * as Result from "#effect/Result"
import { sha1 } from "@noble/hashes/legacy.js"
import { sha256 } from "@noble/hashes/sha2.js"
import { bytesToHex } from "@noble/hashes/utils.js"
import { type Entry, RevisionFlags, type Snapshot, type StoreError } from "@revlog/core"
import { streamRange } from "@revlog/core/internal"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { type ByteString, toByteString } from "../format/ByteString.js"
import { splitHeader } from "../format/fileText.js"
import { parsePointer } from "../format/lfsPointer.js"
import type { RevlogName } from "../format/names.js"
import { Requirement } from "../format/requirements.js"
import type { RepositoryLayout } from "./RepositoryLayout.js"

/** The hash of a blob, in hex: SHA-256 for LFS, and SHA-1 for a largefile. */
export type Blob = string

export const lfsFolder = "lfs/objects/"
export const largefilesFolder = "largefiles/"
/** In place of a largefile, history tracks a file of the same path in this folder, which holds its hash. */
export const standinFolder: ByteString = ".hglf/"

export const isLargefile = (blob: Blob): boolean => blob.length === 40

export const blobKey = ({ folder, owner }: RepositoryLayout, blob: Blob): string =>
  isLargefile(blob)
    ? owner.folder + largefilesFolder + blob
    : `${folder}${lfsFolder}${blob.slice(0, 2)}/${blob.slice(2)}`

/** The inverse of `blobKey`. */
export const blobAt = (layout: RepositoryLayout, key: string): Blob | undefined => {
  const [, start = "", rest] = /\/(?:([0-9a-f]{2})\/)?([0-9a-f]{40}|[0-9a-f]{62})$/.exec(key) ?? []
  return rest !== undefined && blobKey(layout, start + rest) === key ? start + rest : undefined
}

export const mayHaveLargefiles = ({ requirements }: RepositoryLayout): boolean =>
  requirements.has(Requirement.largefiles)

export const isStandin = (layout: RepositoryLayout, name: RevlogName): boolean =>
  mayHaveLargefiles(layout) && name.startsWith(`data/${standinFolder}`)

export const mayHaveBlobs = ({ requirements }: RepositoryLayout): boolean =>
  requirements.has(Requirement.lfs) || requirements.has(Requirement.largefiles)

/** The largefile that a standin's content names. */
export const largefileIn = (content: Uint8Array): Blob | undefined =>
  /^\s*([0-9a-f]{40})\s*$/.exec(toByteString(content.subarray(0, 100)))?.[1]

/** The blob that a file revision stands for, given its stored text. */
export const blobOf = (
  layout: RepositoryLayout,
  name: RevlogName,
  { flags }: Entry,
  stored: Uint8Array
): Blob | undefined => {
  if (flags & RevisionFlags.external) return Result.getOrUndefined(parsePointer(stored))?.oid
  const parsed = isStandin(layout, name) ? Result.getOrUndefined(splitHeader(stored)) : undefined
  return parsed && largefileIn(parsed.content)
}

export const fetchAdvice = (blob: Blob): string =>
  isLargefile(blob) ? `"hg lfpull -r 'all()'" fetches it` : '"hg verify" fetches it from the LFS server'

export class BadBlob extends Data.TaggedError("BadBlob")<{ readonly detail: string }> {}

/** The bytes of a blob, from a snapshot of its key. At their end the stream fails unless they have the right hash. */
export const streamBlob = (snapshot: Snapshot, blob: Blob): Stream.Stream<Uint8Array, StoreError | BadBlob> =>
  Stream.unwrap(
    Effect.map(snapshot.size(snapshot.key), (found): Stream.Stream<Uint8Array, StoreError | BadBlob> => {
      if (Option.isNone(found)) return Stream.fail(new BadBlob({ detail: "it is missing" }))
      const hash = (isLargefile(blob) ? sha1 : sha256).create()
      const check = Stream.suspend(() =>
        bytesToHex(hash.digest()) === blob
          ? Stream.empty
          : Stream.fail(new BadBlob({ detail: "its content does not have the hash that names it" }))
      )
      return streamRange(snapshot, snapshot.key, { start: 0, end: found.value }).pipe(
        Stream.tap((piece) => Effect.sync(() => hash.update(piece))),
        Stream.concat(check)
      )
    })
  )

/** What is wrong with a blob, if anything. */
export const blobProblem = (snapshot: Snapshot, blob: Blob): Effect.Effect<string | undefined, StoreError> =>
  Stream.runDrain(streamBlob(snapshot, blob)).pipe(
    Effect.as(undefined),
    Effect.catchTag("BadBlob", ({ detail }) => Effect.succeed(detail)),
    Effect.catchIf(
      (error) => error._tag === "StoreFailure" && error.reason === "Damaged",
      ({ message }) => Effect.succeed(message)
    )
  )
