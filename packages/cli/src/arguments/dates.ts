/** The spellings of a changeset's date. */
import { DateTime } from "luxon"

export interface CommitDate {
  /** Seconds since 1970. */
  readonly time: number
  /** Seconds west of UTC. */
  readonly offset: number
}

const clocks = ["H:mm", "H:mm:ss", "H:mm:ss.u", "H:mm:ss,u"]

/** ISO 8601, what `hg log` prints, and what mail has. `01/02/2024` is refused, since it could be either of two days. */
const formats = [
  "yyyy-M-d",
  "d MMM yyyy",
  "yyyyMMdd'T'HHmm",
  "yyyyMMdd'T'HHmmss",
  ...clocks.flatMap((clock) => [
    `yyyy-M-d ${clock}`,
    `yyyy-M-d'T'${clock}`,
    `MMM d ${clock} yyyy`,
    `d MMM yyyy ${clock}`
  ])
].flatMap((format) => ["", "ZZ", " ZZ", "ZZZ", " ZZZ"].map((zone) => format + zone))

const commitDateOf = (date: DateTime): CommitDate => ({
  time: date.toUnixInteger(),
  offset: 0 - Math.round(date.offset * 60)
})

/** A date with no zone is local. */
export const readDate = (typed: string): CommitDate | undefined => {
  const text = typed.trim().replace(/\s+/g, " ")
  if (/^now$/i.test(text)) return commitDateOf(DateTime.now())
  const [, time, offset] = /^(-?\d+) ([+-]?(?:0|[1-9]\d*))$/.exec(text) ?? []
  if (time !== undefined) return { time: Number(time), offset: Number(offset) }
  // Mercurial has no hour 24.
  if (/[t ]24:/i.test(text)) return undefined

  const bare = text.replace(/^(mon|tue|wed|thu|fri|sat|sun),? /i, "").replace(/(z|utc|gmt)$/i, "+0000")
  for (const format of formats) {
    const date = DateTime.fromFormat(bare, format, { setZone: true, locale: "en-US" })
    if (date.isValid) return commitDateOf(date)
  }
  return undefined
}
