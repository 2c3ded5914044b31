/** A three-way merge of one file: its content, its kind, and whether it exists. */
import { areSame, type ByteString } from "../format/ByteString.js"
import { mergeLines, type MergeOptions } from "./mergeLines.js"

/** `undefined` stands for a file that does not exist. */
export type Version =
  | {
      readonly content: Uint8Array
      readonly kind: "file" | "executable" | "symlink"
      readonly copiedFrom?: ByteString | undefined
    }
  | undefined

export interface Sides {
  readonly base: Version
  readonly ours: Version
  readonly theirs: Version
}

export type Unmergeable = "Lines" | "Binary" | "Removed" | "TooLarge"

/** What a caller's `resolve` has said: the content, `null` to remove the file, or `undefined` for no opinion. */
export type Resolution = Uint8Array | null | undefined

const kindOf = ({ base, ours, theirs }: Sides) => ((ours && ours.kind !== base?.kind) || !theirs ? ours! : theirs).kind

const hasLink = ({ base, ours, theirs }: Sides): boolean => [base, ours, theirs].some((it) => it?.kind === "symlink")

/** Merges a file whose content at most one side has changed, or both alike. Any other is `Contested`. */
export const mergeUncontested = (sides: Sides): Version | "Contested" => {
  const { base, ours, theirs } = sides
  const isUntouched = (side: Version): boolean => side?.kind === base?.kind && areSame(side?.content, base?.content)
  if (isUntouched(theirs)) return ours
  if (!theirs) return !ours || (isUntouched(ours) && ours.copiedFrom === undefined) ? undefined : "Contested"
  if (!ours) return base ? "Contested" : theirs
  const kind = kindOf(sides)
  if (isUntouched(ours)) return { ...ours, content: theirs.content, kind }
  // A symbolic link's target is never merged with a text.
  if (areSame(ours.content, theirs.content) && (ours.kind === theirs.kind || !hasLink(sides))) return { ...ours, kind }
  if (hasLink(sides)) return "Contested"
  if (areSame(base?.content, theirs.content)) return { ...ours, kind }
  return areSame(base?.content, ours.content) ? { ...ours, content: theirs.content, kind } : "Contested"
}

export function* mergeContested(
  sides: Sides,
  resolution: Resolution,
  options?: MergeOptions
): Generator<void, Version | Unmergeable> {
  const { base, ours, theirs } = sides
  if (resolution === null) return undefined
  if (resolution) return { ...ours, content: resolution, kind: kindOf(sides) }
  if (!ours || !theirs) return "Removed"
  if (hasLink(sides)) return "Binary"
  const content = yield* mergeLines(ours.content, base?.content ?? new Uint8Array(), theirs.content, options)
  return typeof content === "string" ? content : { ...ours, content, kind: kindOf(sides) }
}
