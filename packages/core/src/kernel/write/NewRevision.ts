import { allocate } from "#platform"
import { hexToBytes } from "@noble/hashes/utils.js"
import { noBytes } from "../bytes/bytes.js"
import type { Format } from "../format/formats.js"
import { startsWithMetadata } from "../format/hints.js"
import { RevisionFlags } from "../format/RevisionFlags.js"
import { KernelError } from "../KernelError.js"
import { lookUpOrNull, type RevisionId } from "../read/lookup.js"
import type { Steps } from "../Steps.js"
import type { View } from "../view/View.js"
import { copyInSteps } from "./copying.js"

/** What a caller may say of a new revision, besides its text. */
export interface RevisionOptions {
  readonly p1?: RevisionId | undefined
  readonly p2?: RevisionId | undefined
  readonly link?: number | undefined
  readonly sidedata?: Uint8Array | undefined
  readonly hasCopies?: boolean | undefined
  readonly ellipsis?: string | undefined
  readonly pointer?: Uint8Array | undefined
}

/** A revision with its node worked out, ready to be stored. */
export interface NewRevision {
  /** The text, or its pointer or tombstone. */
  readonly stored: Uint8Array
  /** Whether nobody else has `stored`. */
  readonly isOwn?: boolean
  readonly node: Uint8Array
  readonly p1: number
  readonly p2: number
  /** `undefined` for the revision's own number. */
  readonly link: number | undefined
  /** The flags, without the hints that depend on where the revision is stored. */
  readonly flags: number
  /** Whether the real text starts with a metadata header. */
  readonly hasMetadata: boolean
  readonly sidedata: Uint8Array
}

const isBytes = (value: unknown): boolean =>
  ArrayBuffer.isView(value) && "length" in value && value.length === value.byteLength

/** Whether the buffer has been transferred. Such bytes look empty until they are copied. */
const isDetached = (bytes: Uint8Array): boolean => {
  if (bytes.length > 0 || bytes === noBytes) return false
  try {
    new Uint8Array(bytes)
    return false
  } catch {
    return true
  }
}

const validationError = (
  text: Uint8Array,
  { link = 0, ellipsis, pointer = noBytes, sidedata = noBytes }: RevisionOptions
): string | undefined => {
  if (!isBytes(text) || !isBytes(pointer) || !isBytes(sidedata))
    return "texts, pointers and sidedata must be Uint8Arrays"
  if (isDetached(text) || isDetached(pointer) || isDetached(sidedata))
    return "the buffer of the bytes to add has been transferred elsewhere"
  if (!Number.isInteger(link) || link < -1 || link >= 2 ** 31) return `the link ${link} is not a revision number`
  if (ellipsis !== undefined && (!/^[0-9a-f]{40}$/.test(ellipsis) || /^(0+|f+)$/.test(ellipsis))) {
    return "an ellipsis needs a node of 40 hex digits, other than the reserved all-0 and all-f"
  }
  return undefined
}

export const checkArguments = ({ settings }: View, text: Uint8Array, options: RevisionOptions): void => {
  const { key, maxTextSize: max } = settings
  const { pointer, sidedata = noBytes } = options
  const detail = validationError(text, options)
  if (detail !== undefined) throw new KernelError("InvalidArgument", { key, detail })
  const size = Math.max(text.length, sidedata.length, pointer?.length ?? 0)
  if (size > max) throw new KernelError("LimitExceeded", { key, limit: "maxTextSize", size, max })
}

/** Checks the arguments of `add`, and hashes the text. */
export const describeRevision = (view: View, text: Uint8Array, options: RevisionOptions): NewRevision => {
  const { index, settings } = view
  const { link, ellipsis, pointer, hasCopies, sidedata = noBytes } = options
  checkArguments(view, text, options)
  const p1 = lookUpOrNull(view, options.p1 ?? "tip")
  const p2 = lookUpOrNull(view, options.p2 ?? -1)
  const node = ellipsis ? hexToBytes(ellipsis) : settings.engines.sha1(index.hashPrefix(p1, p2), text)
  const flags =
    (ellipsis ? RevisionFlags.ellipsis : 0) |
    (pointer ? RevisionFlags.external : 0) |
    (hasCopies ? RevisionFlags.hasCopies : 0)
  return { stored: pointer ?? text, node, p1, p2, link, flags, hasMetadata: startsWithMetadata(text), sidedata }
}

/**
 * `describeRevision` for a long text. It copies the text first, so that a caller who changes it during a pause cannot
 * make the stored text differ from the hashed one.
 */
export function* describeLongRevision(view: View, text: Uint8Array, options: RevisionOptions): Steps<NewRevision> {
  checkArguments(view, text, options)
  const copy = allocate(text.length)
  yield* copyInSteps(text, copy)
  const revision = describeRevision(view, copy, options)
  yield
  return { ...revision, isOwn: revision.stored === copy }
}

/** Resolves the given parents to nodes, since their numbers may change before the commit. `"tip"` stays as it is. */
export const pinParents = (view: View, options: RevisionOptions): RevisionOptions => {
  const pin = (id: RevisionId | undefined): RevisionId | undefined => {
    if (id === undefined || id === "tip") return id
    const rev = lookUpOrNull(view, id)
    return rev < 0 ? rev : view.index.entry(rev).node
  }
  return { ...options, p1: pin(options.p1), p2: pin(options.p2) }
}

/** Why `format` cannot hold such a revision as number `rev`, if it cannot. */
export const formatProblem = (
  { name, holds }: Format,
  rev: number,
  link: number,
  flags: number,
  hasSidedata: boolean
): string | undefined => {
  if (flags !== 0 && !holds.flags) return `revision ${rev} has flags, which the format ${name} cannot hold`
  if (hasSidedata && !holds.sidedata) return `revision ${rev} has sidedata, which the format ${name} cannot hold`
  if (link !== rev && !holds.basesAndLinks)
    return `revision ${rev} links to ${link}, and in ${name} each links to itself`
  return undefined
}
