/** The spellings of a changeset's date. */

export interface CommitDate {
  /** Seconds since 1970. */
  readonly time: number
  /** Seconds west of UTC. */
  readonly offset: number
}

const months = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]

const weekday = "(?:(?:mon|tue|wed|thu|fri|sat|sun),? )?"
const monthName = "(?<month>[a-z]{3})"
const clock = "(?<hour>\\d\\d?):(?<minute>\\d\\d)(?::(?<second>\\d\\d)(?:[.,]\\d+)?)?"
const zone = "(?: ?(?<zone>z|utc|gmt|[+-]\\d\\d(?::?[0-5]\\d)?))?"

/** As ISO 8601 has it, as `hg log` prints it, and as mail does. `01/02/2024` could be either of two days. */
const calendarForms = [
  `(?<year>\\d{4})-(?<month>\\d\\d?)-(?<day>\\d\\d?)(?:[t ]${clock})?`,
  "(?<year>\\d{4})(?<month>\\d\\d)(?<day>\\d\\d)t(?<hour>\\d\\d)(?<minute>\\d\\d)(?<second>\\d\\d)?",
  `${weekday}${monthName} (?<day>\\d\\d?) ${clock} (?<year>\\d{4})`,
  `${weekday}(?<day>\\d\\d?) ${monthName} (?<year>\\d{4})(?: ${clock})?`
]

const offsetOf = (zone: string): number => {
  const [, sign, hours = "0", minutes = "0"] = /^([+-])(\d\d):?(\d\d)?$/.exec(zone) ?? []
  const seconds = Number(hours) * 3600 + Number(minutes) * 60
  return sign === "+" ? 0 - seconds : seconds
}

export const dateAt = (millis: number): CommitDate => ({
  time: Math.floor(millis / 1000),
  offset: Math.round(new Date(millis).getTimezoneOffset() * 60)
})

const readCalendar = (text: string): CommitDate | undefined => {
  const found = calendarForms.map((form) => new RegExp(`^${form}${zone}$`).exec(text)?.groups).find(Boolean)
  if (!found) return undefined
  const { day, hour = "0", minute = "0", month, second = "0", year } = found
  const monthNumber = Number(month) || months.indexOf(month!) + 1
  const [mm, dd, ...time] = [monthNumber, day, hour, minute, second].map((part) => String(part).padStart(2, "0"))
  const wallClock = `${year}-${mm}-${dd}T${time.join(":")}`
  const asUtc = new Date(`${wallClock}Z`)
  // `Date` makes the 30th of February a day in March.
  if (!asUtc.toJSON()?.startsWith(wallClock)) return undefined
  const offset = found.zone ? offsetOf(found.zone) : (Date.parse(wallClock) - asUtc.getTime()) / 1000
  return { time: asUtc.getTime() / 1000 + offset, offset }
}

/** A date with no zone is local. */
export const readDate = (typed: string): CommitDate | undefined => {
  const text = typed.trim().toLowerCase().replace(/\s+/g, " ")
  if (text === "now") return dateAt(Date.now())
  const [, time, offset] = /^(-?\d+) ([+-]?(?:0|[1-9]\d*))$/.exec(text) ?? []
  return time === undefined ? readCalendar(text) : { time: Number(time), offset: Number(offset) }
}
