/** The spellings of option values and arguments. Each reader gives `undefined` for text that is not one. */
import type { Revlog } from "@revlog/core"
import * as Duration from "effect/Duration"
import * as Option from "effect/Option"

export const readRev = (text: string): Revlog.RevisionId | undefined => {
  const word = text.trim().toLowerCase()
  if (word === "tip") return "tip"
  if (word === "null") return -1
  if (/^(-1|\d{1,11})$/.test(word)) return Number(word)
  // `3:1a2b3c4d5e6f` is how `log` and Mercurial show a revision.
  return /^(?:\d+:(?=.{12}))?([0-9a-f]{1,40})$/.exec(word)?.[1]
}

/** What was typed for a changeset. */
export interface RevOrName {
  readonly word: string
  /** What it means to a revlog; `undefined` if it can only be a bookmark, a tag or a branch. */
  readonly id: Revlog.RevisionId | undefined
}

export const readRevOrName = (word: string): RevOrName | undefined => {
  const id = readRev(word)
  // `-2` and `3:4` are Mercurial's ways to count back and to give a range, and never names.
  return id === undefined && /^\s*-?\d*(:-?\d*)?\s*$/.test(word) ? undefined : { word, id }
}

export const readLink = (text: string): number | undefined =>
  /^(-1|\d+)$/.test(text) && Number(text) < 2 ** 31 ? Number(text) : undefined

export const readCount = (text: string): number | undefined => (/^\d+$/.test(text) && Number(text)) || undefined

/** `4096`, `500kB`, `64 MiB`, `1.5G`. A bare `K`, `M` or `G` counts in 1,024s, as in coreutils. */
export const readSize = (text: string): number | undefined => {
  const [, amount, prefix, suffix] = /^(\d+(?:\.\d+)?) ?([kmg]?)(i?b?)$/.exec(text.toLowerCase()) ?? []
  if (amount === undefined) return undefined
  return Math.floor(Number(amount) * (suffix === "b" ? 1000 : 1024) ** ["", "k", "m", "g"].indexOf(prefix!))
}

const shortUnits: Readonly<Record<string, string>> = { ms: "millis", s: "seconds", m: "minutes", h: "hours", d: "days" }

/** As Effect spells it, such as `2 hours`; also `2h` and `0`. */
export const readDuration = (text: string): Duration.Duration | undefined => {
  if (text === "0") return Duration.zero
  const [, amount, unit] = /^(\d+(?:\.\d+)?) *([a-z]+)$/.exec(text.trim().toLowerCase()) ?? []
  if (unit === undefined) return undefined
  return Option.getOrUndefined(Duration.fromInput(`${amount} ${shortUnits[unit] ?? unit}` as Duration.Input))
}
