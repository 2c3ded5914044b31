import { afterEach, describe, expect, it, vi } from "vitest"
import { readDate } from "../src/arguments/dates.js"

afterEach(() => vi.unstubAllEnvs())

describe("readDate", () => {
  it.each([
    "1714559400 -7200",
    "2024-05-01 12:30 +0200",
    " 2024-5-1  12:30:00 +02 ",
    "2024-05-01T12:30:00.250+02:00",
    "20240501T123000+0200",
    "Wed May 01 12:30:00 2024 +0200",
    "Wed, 1 May 2024 12:30:00 +0200"
  ])("reads %s", (text) => expect(readDate(text)).toEqual({ time: 1714559400, offset: -7200 }))

  it("counts offsets west of UTC", () => {
    expect(readDate("1970-01-01T00:00:00Z")).toEqual({ time: 0, offset: 0 })
    expect(readDate("1969-12-31 20:00 -0330")).toEqual({ time: -1800, offset: 12600 })
  })

  it("gives a date with no zone the local offset of that day", () => {
    vi.stubEnv("TZ", "Europe/Berlin")
    expect(readDate("2024-05-01")).toEqual({ time: 1714514400, offset: -7200 })
    expect(readDate("2024-01-01 01:00")).toEqual({ time: 1704067200, offset: -3600 })
  })

  it.each(["01/02/2024", "2024-02-30", "2024-13-01", "2024-05-01 24:00", "1 Foo 2024", "2024", "1714559400 +0200"])(
    "refuses %s",
    (text) => expect(readDate(text)).toBeUndefined()
  )
})
