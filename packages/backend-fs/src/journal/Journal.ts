/**
 * The journal, which says what a commit is about to do. It is a stored format: a later release must recover what this
 * one leaves, so any change needs a new version number. docs/internals/disk.md describes it.
 */
import { fromJsonString, Natural, Union } from "#effect/schema"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import { Buffer } from "node:buffer"
import { crc32 } from "../disk/crc32.js"

/**
 * Identifies a file's first `size` bytes by the CRC of their end. Unlike an inode number, it survives a copy of the
 * folder.
 */
const Fingerprint = Schema.Struct({ size: Natural, crc: Schema.String })
export type Fingerprint = typeof Fingerprint.Type

/** `null` stands for a missing file. */
const FingerprintOrMissing = Schema.NullOr(Fingerprint)

const KeyChange = Union([
  /** The journal's `appended` bytes are written to the key in place. */
  Schema.Struct({ change: Schema.Literal("grow"), file: Schema.String, before: Fingerprint, modified: Schema.Int }),
  /** The staged file is renamed over the key, or the key is removed. */
  Schema.Struct({
    change: Schema.Literal("swap"),
    file: Schema.String,
    before: FingerprintOrMissing,
    after: FingerprintOrMissing
  })
])
export type KeyChange = typeof KeyChange.Type

const CompanionChange = Union([
  /** Done before the key changes. `limit` is the size that it grows to, if known. */
  Schema.Struct({
    change: Schema.Literal("grow"),
    file: Schema.String,
    before: Fingerprint,
    limit: Schema.NullOr(Natural)
  }),
  /** Done before the key changes. */
  Schema.Struct({
    change: Schema.Literal("swap"),
    file: Schema.String,
    before: FingerprintOrMissing,
    after: Fingerprint
  }),
  /** Done after the key changes. With no `size`, the file is removed. */
  Schema.Struct({
    change: Schema.Literal("cut"),
    file: Schema.String,
    before: Fingerprint,
    size: Schema.NullOr(Natural)
  })
])
export type CompanionChange = typeof CompanionChange.Type

const Changes = Schema.Struct({ key: KeyChange, companions: Schema.Array(CompanionChange) })

/** A companion's slot is its place in `companions`, counted from 1. */
export type Journal = typeof Changes.Type & { readonly appended: Uint8Array }

const journalVersion = 1

/** How many bytes a fingerprint covers. */
export const fingerprintWindow = 4096

/** The most that a key grows by in place. Readers load the journal whole. */
export const maxAppended = 4 * 2 ** 20
export const maxJournalSize = 2 * maxAppended

const newline = 0x0a
const headerOf = (crc: string): string => `revlog journal ${journalVersion} ${crc}\n`
const noCrc = "00000000"
const headerSize = headerOf(noCrc).length
const decodeChanges = Schema.decodeUnknownOption(fromJsonString(Changes))

export const encodeJournal = ({ key, companions, appended }: Journal): Uint8Array => {
  // `Buffer.concat` allocates from Node's pool, which is much faster than a new buffer.
  const bytes = Buffer.concat([Buffer.from(`${headerOf(noCrc)}${JSON.stringify({ key, companions })}\n`), appended])
  bytes.write(headerOf(crc32(bytes.subarray(headerSize))))
  return bytes
}

/** The version that a journal claims, if it has a whole one. */
export const versionOfJournal = (bytes: Uint8Array): number | undefined => {
  const match = /^revlog journal (\d+)\s/.exec(new TextDecoder().decode(bytes.subarray(0, headerSize)))
  return match ? Number(match[1]) : undefined
}

/** Decodes a journal, or gives `undefined` if it is torn or not a journal. */
export const decodeJournal = (bytes: Uint8Array): Journal | undefined => {
  const decoder = new TextDecoder()
  const body = bytes.subarray(headerSize)
  if (decoder.decode(bytes.subarray(0, headerSize)) !== headerOf(crc32(body))) return undefined
  const end = body.indexOf(newline) + 1
  const changes = Option.getOrUndefined(decodeChanges(decoder.decode(body.subarray(0, end))))
  return changes && { ...changes, appended: body.subarray(end) }
}

export const sameFingerprint = (a: Fingerprint | null, b: Fingerprint | null): boolean =>
  a?.size === b?.size && a?.crc === b?.crc
