import { diff3Merge } from "node-diff3"
import { type Binary, toBinary, toBytes } from "../texts/binary.js"

type Lines = ReadonlyArray<Binary>

/** Ours, the base and theirs. */
type Sides = readonly [Lines, Lines, Lines]

type Clash = "Lines" | "TooLarge"

/** The library's time grows with the square of the lines, so longer texts are merged in pieces where they can be. */
const pieceLines = 2000
const maxLines = 12_000
const maxSize = 2 ** 26

const areSame = (a: Lines, b: Lines): boolean => a.length === b.length && a.every((line, at) => line === b[at])

const each = (sides: Sides, change: (lines: Lines, side: number) => Lines): Sides =>
  [change(sides[0], 0), change(sides[1], 1), change(sides[2], 2)] as const

/** Where each line is; -1 for one that occurs again. */
const placesOf = (lines: Lines): Map<Binary, number> => {
  const places = new Map<Binary, number>()
  lines.forEach((line, at) => places.set(line, places.has(line) ? -1 : at))
  return places
}

/** In each side, the place of a line from the middle of the base that all have once, after the same line. */
const findAnchor = (sides: Sides): Array<number> | undefined => {
  const [base, places] = [sides[1], sides.map(placesOf)]
  for (let step = 0; step < base.length * 0.75; step++) {
    const at = (base.length >> 1) + (step % 2 === 0 ? step >> 1 : -(step >> 1) - 1)
    const found = places.map((of) => of.get(base[at]!) ?? -1)
    if (found.every((place, side) => place > 0 && sides[side]![place - 1] === base[at - 1])) return found
  }
  return undefined
}

const mergePiece = (sides: Sides): Lines | Clash => {
  const [ours, base, theirs] = sides
  if (areSame(base, theirs) || areSame(ours, theirs)) return ours
  if (areSame(base, ours)) return theirs
  const longest = Math.max(...sides.map(({ length }) => length))
  const anchor = longest > pieceLines ? findAnchor(sides) : undefined
  if (anchor) {
    const first = mergePiece(each(sides, (lines, side) => lines.slice(0, anchor[side])))
    const rest = typeof first === "string" ? first : mergePiece(each(sides, (lines, side) => lines.slice(anchor[side])))
    return typeof rest === "string" ? rest : [...first, ...rest]
  }
  if (longest > maxLines) return "TooLarge"
  const regions = diff3Merge([...ours], [...base], [...theirs], { excludeFalseConflicts: true })
  return regions.some(({ conflict }) => conflict) ? "Lines" : regions.flatMap(({ ok }) => ok!)
}

/** Both sides' changes to `base`, or why they cannot both be made. As in Mercurial, a NUL makes a text binary. */
export const mergeLines = (ours: Uint8Array, base: Uint8Array, theirs: Uint8Array): Uint8Array | Clash | "Binary" => {
  const texts = [ours, base, theirs]
  if (texts.some((text) => text.includes(0))) return "Binary"
  if (texts.some(({ length }) => length > maxSize)) return "TooLarge"
  const split = (text: Uint8Array): Lines => toBinary(text).match(/[^\r\n]*(?:\r\n?|\n)|[^\r\n]+/g) ?? []
  const merged = mergePiece([split(ours), split(base), split(theirs)])
  return typeof merged === "string" ? merged : toBytes(merged.join(""))
}
