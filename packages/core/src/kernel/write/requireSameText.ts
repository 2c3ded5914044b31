import { sameBytes } from "#platform"
import { RevisionFlags } from "../format/RevisionFlags.js"
import { KernelError } from "../KernelError.js"
import type { TextReader } from "../read/TextReader.js"
import { rawText, realText } from "../read/texts.js"

const areSame = (a: Uint8Array, b: Uint8Array): boolean => a.length === b.length && sameBytes(a, 0, b, 0, a.length)

/**
 * Throws unless `rev` reads back as `text`. Adding a known node stores nothing, so it must not succeed for a different
 * or a censored text.
 */
export const requireSameText = (reader: TextReader, rev: number, text: Uint8Array, pointer?: Uint8Array): void => {
  const { index, settings } = reader.view
  if (pointer && index.flags(rev) & RevisionFlags.external && areSame(rawText(reader, rev), pointer)) return
  if (!areSame(realText(reader, rev), text))
    throw new KernelError("NodeCollision", { key: settings.key, rev, node: index.entry(rev).node })
}
