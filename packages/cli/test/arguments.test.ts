import * as Duration from "effect/Duration"
import * as Either from "effect/Either"
import { describe, expect, it } from "vitest"
import { arrange } from "../src/arguments/arrange.js"
import { commandHelp } from "../src/arguments/help.js"
import { parametersOf } from "../src/arguments/syntax.js"
import { readDuration, readRev, readSize } from "../src/arguments/values.js"
import { commands } from "../src/commands/index.js"
import { readLocation, repositoryNamedBy } from "../src/places/Location.js"
import { paletteFor } from "../src/terminal/colour.js"

const arranged = (line: string) => {
  const [name, ...words] = line.match(/"[^"]*"|\S+/g)!.map((word) => word.replaceAll('"', ""))
  const command = commands.find((command) => command.name === name)!
  return Either.match(arrange(parametersOf(command.descriptor()), words), {
    onLeft: ({ message }) => message,
    onRight: (words) => words.join(" ")
  })
}

describe("arrange", () => {
  it.each([
    ["cat log --raw 1", "--raw -- log 1"],
    ["add log - --p1 -1 a --link=3", "--p1 -1 --link 3 -- log - a"],
    ["diff log -1 0", "-- log -1 0"],
    ["add log -- --p1 --", "-- log --p1 --"],
    ["censor log 1 --tombstone=--a=b", "--tombstone --a=b -- log 1"],
    ["add log a --forma=v0", "There is no option --forma. Did you mean --format?"],
    ["log -json log", "There is no option -json. Did you mean --json?"],
    ["add log -x", "There is no option -x."],
    ["cat log --wizard", "There is no option --wizard."],
    ["log log --json=no", "--json takes no value."],
    ["stats log --html --json", "--html needs a value: FILE."],
    ["add log a --p1", "--p1 needs a value: REV."],
    ["add log a --p1 0 --p1 1", "--p1 is given twice."],
    ["add log a --compression gzip", '--compression takes one of zlib, zstd, none, not "gzip".'],
    ["add log", "FILE is missing."],
    ['cat ""', "LOG is empty."],
    ["cat log 1 2", "There is one argument too many: 2"]
  ])("%s", (line, expected) => expect(arranged(line)).toBe(expected))
})

describe("help", () => {
  it.each(commands)("for $name describes every parameter, and its examples are right calls", (command) => {
    const lines = commandHelp(command, paletteFor({}))
    expect(lines.join("\n")).not.toMatch(/undefined|This setting|true or false|user-defined/)
    expect(lines.filter((line) => line.length > 80)).toEqual([])
    for (const example of command.examples) {
      expect(arranged(`${command.name} ${example.replace(/ [|<>] .*/, "")}`)).toMatch(/^--( |.* -- )/)
    }
  })
})

describe("values", () => {
  it("a revision of fewer than 12 digits is a number, and other hex is a prefix", () => {
    const typed = [
      "tip",
      "-1",
      "007",
      "12345678901",
      "123456789012",
      "AB12",
      "3:0123456789ab",
      "-2",
      "1.5",
      "3:4",
      "a".repeat(41)
    ]
    expect(typed.map(readRev)).toEqual([
      "tip",
      -1,
      7,
      12345678901,
      "123456789012",
      "ab12",
      "0123456789ab",
      ...Array(4).fill(undefined)
    ])
  })

  it("sizes take decimal and binary units", () => {
    expect(["12", "1kB", "1K", "1.5 MiB", "2GB", "-1", "big"].map(readSize)).toEqual([
      12,
      1000,
      1024,
      1_572_864,
      2e9,
      undefined,
      undefined
    ])
  })

  it("durations need a unit, unless they are zero", () => {
    const millis = ["2 hours", "1 day", "30s", "0", "5", "-1 hour", "2 moons"]
      .map(readDuration)
      .map((value) => value && Duration.toMillis(value))
    expect(millis).toEqual([7_200_000, 86_400_000, 30_000, 0, undefined, undefined, undefined])
  })

  it("a key is taken literally, and a mistyped URL is no path", () => {
    expect(readLocation("s3://bucket/a%20b/?c#d/")).toMatchObject({ bucket: "bucket", path: "a%20b/?c#d" })
    expect(["s3://", "s3:/bucket", "s3:///key", "https://host/log.i"].map(readLocation)).toEqual(
      Array(4).fill(undefined)
    )
  })

  it(".hg and .hg/store name their repository", () => {
    const named = (name: string) => repositoryNamedBy(readLocation(name)!)
    expect(named("/a/b/.hg/store/")).toMatchObject({ path: "/a/b", name: "/a/b" })
    expect(named("s3://bucket/.hg")).toMatchObject({ bucket: "bucket", path: "" })
    expect(named(".hg")).toMatchObject({ path: process.cwd(), name: process.cwd() })
    expect(named("a/b.hg")).toBeUndefined()
  })
})
