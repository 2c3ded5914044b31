/** From stored texts to the texts that callers get: hashes checked, and flags obeyed. */
import { allocate } from "#platform"
import * as Effect from "effect/Effect"
import { toHex } from "../bytes/bytes.js"
import { knownRevisionFlags } from "../format/header.js"
import { RevisionFlags } from "../format/RevisionFlags.js"
import { decodeTombstone } from "../format/tombstone.js"
import { firstFlaw, parentFlaw } from "../index/flaws.js"
import { CensoredRevision, type CorruptRevlog, ExternalTextUnavailable, UnknownFlags } from "../revlog/RevlogError.js"
import type { History } from "../storage/History.js"
import { Pending } from "./suspense.js"
import type { DeferredHash, TextReader } from "./TextReader.js"

const { censored, ellipsis, external } = RevisionFlags

export const unknownFlagsOf = ({ index, source }: History, rev: number): number =>
  index.flags(rev) & ~knownRevisionFlags(source.container.header)

/** Whether the node is the hash of what is stored. */
const isHashed = (history: History, rev: number): boolean =>
  (history.index.flags(rev) & (censored | ellipsis | external)) === 0 && unknownFlagsOf(history, rev) === 0

const hashPrefixOf = (history: History, rev: number): Uint8Array => {
  const { index } = history
  const flaw = parentFlaw(index, rev)
  if (flaw) throw history.corrupt("index", flaw)
  return index.hashPrefix(index.p1(rev), index.p2(rev))
}

/** What the node of `rev` must be, if `text` is its text. */
export const digestOf = (history: History, rev: number, text: Uint8Array): Uint8Array =>
  history.settings.engines.sha1(hashPrefixOf(history, rev), text)

export const hashMismatch = (history: History, rev: number, digest: Uint8Array): CorruptRevlog | undefined => {
  if (history.index.hasNode(rev, digest)) return undefined
  const detail = `its text hashes to ${toHex(digest)}, not to its node ${toHex(history.index.nodeOf(rev))}`
  return history.corrupt("data", { rev, reason: "HashMismatch", detail })
}

const checkHash = (history: History, rev: number, text: Uint8Array): void => {
  const mismatch = hashMismatch(history, rev, digestOf(history, rev, text))
  if (mismatch) throw mismatch
}

/** Below this, handing a text to another thread costs as much as hashing it. */
const MIN_DEFERRED_SIZE = 32 * 1024

/** Starts hashing a text on the side, if the engines can and it pays. */
export const deferHash = (history: History, rev: number, text: Uint8Array): DeferredHash | undefined => {
  const { deferredSha1 } = history.settings.engines
  if (!deferredSha1 || text.length < MIN_DEFERRED_SIZE) return undefined
  return { rev, digest: deferredSha1(hashPrefixOf(history, rev), text) }
}

/** What is stored, with its hash checked if it has one; a scan may check it at the end of its batch. It is the cache's own. */
export const rawText = (reader: TextReader, rev: number): Uint8Array => {
  const text = reader.storedText(rev)
  if (text.isChecked || !isHashed(reader.history, rev)) return text.bytes
  const deferred = reader.deferred && deferHash(reader.history, rev, text.bytes)
  if (deferred) {
    reader.deferred.push(deferred)
  } else {
    checkHash(reader.history, rev, text.bytes)
    text.isChecked = true
  }
  return text.bytes
}

export const tombstoneOf = (reader: TextReader, rev: number): string => {
  const tombstone = decodeTombstone(reader.storedText(rev).bytes)
  if (tombstone !== undefined) return tombstone
  const detail = "it is flagged as censored, but holds no tombstone"
  throw reader.history.corrupt("data", { rev, reason: "MissingTombstone", detail })
}

const externalText = (reader: TextReader, rev: number): Uint8Array => {
  const { key, externalTexts, maxTextSize } = reader.history.settings
  const text = reader.external?.get(rev)
  if (text) {
    if (text.length > maxTextSize) throw reader.chunks.tooLarge(rev, text.length)
    if ((reader.history.index.flags(rev) & ellipsis) === 0) checkHash(reader.history, rev, text)
    reader.work += text.length
    return text
  }
  if (!externalTexts)
    throw new ExternalTextUnavailable({ key, rev, detail: "no resolver of external texts was provided" })
  throw new Pending(
    Effect.mapBoth(externalTexts.resolve(reader.storedText(rev).bytes.slice()), {
      onSuccess: (text) => void (reader.external ??= new Map()).set(rev, text),
      onFailure: (cause) =>
        new ExternalTextUnavailable({
          key,
          rev,
          cause,
          detail: `could not be fetched: ${cause.message.replace(/\.$/, "")}`
        })
    })
  )
}

/** The revision's real text. It is the cache's own, or the resolver's. */
export const realText = (reader: TextReader, rev: number): Uint8Array => {
  const { history } = reader
  const flags = history.index.flags(rev)
  if (flags === 0) return rawText(reader, rev)
  const { key } = history.settings
  // The flags of an entry that is garbage mean nothing, and must not excuse it from its hash.
  const flaw = firstFlaw(history.index, rev, rev + 1, history.source.container.docket !== undefined)
  if (flaw) throw history.corrupt("index", flaw)
  const unknown = unknownFlagsOf(history, rev)
  if (unknown !== 0) throw new UnknownFlags({ key, rev, flags: unknown })
  if (flags & censored) throw new CensoredRevision({ key, rev, tombstone: tombstoneOf(reader, rev) })
  return flags & external ? externalText(reader, rev) : rawText(reader, rev)
}

export const copyOf = (bytes: Uint8Array): Uint8Array => {
  const copy = allocate(bytes.length)
  copy.set(bytes)
  return copy
}

/** A text for the caller to keep. */
export const ownedText = (reader: TextReader, rev: number, raw: boolean | undefined): Uint8Array => {
  const text = raw ? rawText(reader, rev) : realText(reader, rev)
  return reader.foresight?.isDoneWith(rev) && reader.history.caches.texts.surrender(rev, text) ? text : copyOf(text)
}
