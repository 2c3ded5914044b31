/** A three-way merge of texts, by lines. */
import { areSame } from "../format/ByteString.js"
import { matchByFewestEdits } from "./fewestEdits.js"
import { matchByLongestRuns } from "./longestRuns.js"
import { Budget, type Matches } from "./Matches.js"
import { type LinedText, numberLines } from "./numberLines.js"

type Refusal = "Lines" | "Binary" | "TooLarge"

export interface MergeOptions {
  /** Takes Mercurial's result whenever that is clean, so that a merge of branches gives the files of `hg merge`. */
  readonly trustsMercurial?: boolean
}

/** A changed text, and where the lines of the base are in it. */
interface Side extends LinedText {
  readonly matches: Matches
}

const maxSize = 2 ** 26
const maxLines = 1_000_000
const bytesPerPause = 2 ** 18
const [nul, lineFeed, carriageReturn] = [0, 10, 13]

/** A line ends with LF, CRLF or CR. As in Mercurial, a NUL makes a text binary. */
function* splitLines(bytes: Uint8Array): Generator<void, LinedText | Refusal> {
  const starts = [0]
  for (let at = 0; at < bytes.length && starts.length <= maxLines + 1; yield)
    for (const pause = Math.min(at + bytesPerPause, bytes.length); at < pause; at++) {
      const byte = bytes[at]!
      if (byte > carriageReturn) continue
      if (byte === nul) return "Binary"
      if (byte === lineFeed || (byte === carriageReturn && bytes[at + 1] !== lineFeed)) starts.push(at + 1)
    }
  if (starts.at(-1) !== bytes.length) starts.push(bytes.length)
  return starts.length > maxLines + 1 ? "TooLarge" : { bytes, starts }
}

const slice = ({ bytes, starts }: LinedText, start: number, end = starts.length - 1): Uint8Array =>
  bytes.subarray(starts[start], starts[end])

function* join(parts: ReadonlyArray<Uint8Array>): Generator<void, Uint8Array> {
  const [whole, budget] = [new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0)), new Budget()]
  let end = 0
  for (const part of parts)
    for (let at = 0; at < part.length; at += bytesPerPause) {
      const piece = part.subarray(at, at + bytesPerPause)
      whole.set(piece, end)
      end += piece.length
      if (budget.spend(50 + (piece.length >> 2))) yield
    }
  return whole
}

/** Between two lines that both sides have kept, only one of them may have made a change, or both the same. */
function* combine(base: LinedText, ours: Side, theirs: Side): Generator<void, Uint8Array | "Lines"> {
  const [parts, budget, { length }] = [new Array<Uint8Array>(), new Budget(), ours.matches]
  // The result is our text with their changes, so `copied` is the first of our lines that is not yet in `parts`.
  let [baseStart, ourStart, theirStart, copied] = [0, 0, 0, 0]
  for (let line = 0; line <= length; line++) {
    const ourEnd = line < length ? ours.matches[line]! : ours.starts.length - 1
    const theirEnd = line < length ? theirs.matches[line]! : theirs.starts.length - 1
    if (ourEnd === -1 || theirEnd === -1) continue
    if (line > baseStart || theirEnd > theirStart) {
      const old = slice(base, baseStart, line)
      const [ourLines, theirLines] = [slice(ours, ourStart, ourEnd), slice(theirs, theirStart, theirEnd)]
      if (!areSame(theirLines, old) && !areSame(theirLines, ourLines)) {
        if (!areSame(ourLines, old)) return "Lines"
        parts.push(slice(ours, copied, ourStart), theirLines)
        copied = ourEnd
      }
      if (budget.spend(100 + (old.length >> 4))) yield
    }
    baseStart = line + 1
    ourStart = ourEnd + 1
    theirStart = theirEnd + 1
  }
  return yield* join([...parts, slice(ours, copied)])
}

const agree = (a: Uint8Array | "Lines", b: Uint8Array | "Lines"): boolean =>
  a === "Lines" || b === "Lines" ? a === b : areSame(a, b)

/**
 * Both sides' changes to `base`, or why they cannot both be made. Among repeated lines an edit can be placed in several
 * ways, so this merges with Mercurial's way of matching lines and with Git's. If they differ, one has moved an edit, and
 * a third way must confirm the result: it keeps a replaced line in its place.
 */
export function* mergeLines(
  ours: Uint8Array,
  base: Uint8Array,
  theirs: Uint8Array,
  { trustsMercurial = false }: MergeOptions = {}
): Generator<void, Uint8Array | Refusal> {
  const texts: Array<LinedText> = []
  if ([ours, base, theirs].some(({ length }) => length > maxSize)) return "TooLarge"
  for (const bytes of [base, ours, theirs]) {
    const text = yield* splitLines(bytes)
    if (typeof text === "string") return text
    texts.push(text)
  }
  const numbers = yield* numberLines(texts)
  /** Gives `undefined` if matching would take too long. */
  function* mergeBy(match: typeof matchByLongestRuns): Generator<void, Uint8Array | "Lines" | undefined> {
    const sides: Array<Side> = []
    for (const side of [1, 2]) {
      const matches = yield* match(numbers[0]!, numbers[side]!)
      if (!matches) return undefined
      sides.push({ ...texts[side]!, matches })
      yield
    }
    return yield* combine(texts[0]!, sides[0]!, sides[1]!)
  }
  const asMercurial = yield* mergeBy(matchByLongestRuns)
  if (trustsMercurial && asMercurial instanceof Uint8Array) return asMercurial
  const asGit = asMercurial && (yield* mergeBy((before, after) => matchByFewestEdits(before, after, false)))
  if (asMercurial && (!asGit || agree(asMercurial, asGit))) return asMercurial
  const inPlace = yield* mergeBy((before, after) => matchByFewestEdits(before, after, true))
  if (!asMercurial) return inPlace ?? "TooLarge"
  const candidate = asMercurial === "Lines" ? asGit! : asMercurial
  return inPlace && agree(inPlace, candidate) ? candidate : "Lines"
}
