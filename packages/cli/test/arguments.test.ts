import * as Argument from "effect/cli/Argument"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { describe, expect, it } from "vitest"
import { argument, flag, formatOptions, option, rev, text } from "../src/arguments/parameters.js"
import { parse } from "../src/arguments/parse.js"
import { chooseRevisions, revArgument, revOptions } from "../src/arguments/revisions.js"
import { type Subcommand, subcommand } from "../src/arguments/Subcommand.js"
import { readDuration, readRev, readSize } from "../src/arguments/values.js"
import { commands } from "../src/commands/index.js"
import { readLocation, repositoryNamedBy } from "../src/places/Location.js"

const manualOf = (name: string) => ({ name, summary: "", details: "", examples: [""] as const })

/** Commands with each kind of parameter, which give what they were called with. */
const echoes = [
  subcommand(
    manualOf("add"),
    {
      log: argument("LOG", text("LOG"), ""),
      files: Argument.atLeast(argument("FILE", text("FILE"), ""), 1),
      p1: option("p1", rev, ""),
      note: option("note", text("TEXT"), ""),
      ...formatOptions
    },
    Effect.succeed
  ),
  subcommand(
    manualOf("diff"),
    { OLD: revArgument("OLD", ""), NEW: revArgument("NEW", ""), revs: revOptions(), raw: flag("raw", "") },
    ({ revs, raw, ...given }) => Effect.map(chooseRevisions(given, revs), (chosen) => ({ ...chosen, raw }))
  )
]

const call = (line: string, among: ReadonlyArray<Subcommand> = echoes) => {
  const words = line.match(/"[^"]*"|\S+/g)!.map((word) => word.replaceAll('"', ""))
  const work = Effect.scoped(Effect.flatten(parse(among, words))) as Effect.Effect<unknown, Error>
  return Effect.runPromise(Effect.catch(work, ({ message }) => Effect.succeed(message)))
}

describe("parse", () => {
  it.each([
    ["diff --raw 1 0", { raw: true, OLD: 1, NEW: 0 }],
    ["diff --raw -1 --raw 0", { raw: true, OLD: -1, NEW: 0 }],
    ["diff -r 1 -rtip", { raw: false, OLD: 1, NEW: "tip" }],
    ["diff -r-1 --rev=2", { raw: false, OLD: -1, NEW: 2 }],
    ["add log - --p1 -1 a --docket-sizes=64", { log: "log", files: ["-", "a"], p1: -1, docketSizes: 64 }],
    ["add log -- --p1 -- -r5 --help", { log: "log", files: ["--p1", "--", "-r5", "--help"] }],
    ["add help version --note=--a=b", { log: "help", files: ["version"], note: "--a=b" }],
    ["add log a --forma=v0", "There is no option --forma. Did you mean --format?"],
    ["add log -x", "There is no option -x."],
    ["add log a -v", "There is no option -v."],
    ["add log a --wizard", "There is no option --wizard."],
    ["diff 0 1 --no-raw", "There is no option --no-raw."],
    ["diff 0 1 --raw=no", '--raw must be given alone, not "no".'],
    ["diff 0 1 --raw=true", '--raw must be given alone, not "true".'],
    ["add log a --note --p1 0", "--note needs a value."],
    ["add log a --note=", "--note needs a value."],
    ["add log a --p1", "--p1 needs a value."],
    ["add log a --p1 0 --p1 1", "--p1 is given too often."],
    ["add log a --compression gzip", '--compression must be "zlib" | "zstd" | "none", not "gzip".'],
    ["add log", "FILE is missing."],
    ['add "" a', "LOG is empty."],
    ["diff 0 1 2", "There is one argument too many: 2"],
    ["diff -r 0", "NEW is missing."],
    ["diff 0 -r 1", "Give revisions as arguments or with --rev, not both."],
    ["diff -r0 -r1 -r2", "--rev is given too often."]
  ])("%s", async (line, expected) => expect(await call(line)).toEqual(expected))

  it.each(commands)("takes each example of $name for a right call", async (command) => {
    const dry: Subcommand = { ...command, declare: (accept) => command.declare(() => accept(Effect.succeed("right"))) }
    for (const example of command.examples) {
      expect(await call(`${command.name} ${example.replace(/ [|<>] .*/, "")}`, [dry])).toBe("right")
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
    const pasted = [" s3://bucket/a", "\u200bs3://bucket/a", "'s3://bucket/a'", "s3://bucket/a ", "=s3://bucket/a"]
    for (const name of pasted) expect(readLocation(name), name).toEqual(readLocation("s3://"))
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
