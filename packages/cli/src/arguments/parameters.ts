/** The arguments and options that several commands share. */
import type { Compression, FormatName, Revlog } from "@revlog/core"
import * as Argument from "effect/cli/Argument"
import * as Flag from "effect/cli/Flag"
import * as Duration from "effect/Duration"
import * as Option from "effect/Option"
import { type Location, readFolder, readLocation } from "../places/Location.js"
import { readDuration, readRev, readRevOrName, readSize, type RevOrName } from "./values.js"

/** A kind of value: how to read it, and what to say when that fails. */
export interface ValueType<A> {
  readonly placeholder: string
  readonly read: (text: string) => A | undefined
  readonly expected: string
}

const location: ValueType<Location> = {
  placeholder: "LOG",
  read: readLocation,
  expected: "a path or s3://bucket/key, in UTF-8 from the root down"
}

export const rev: ValueType<Revlog.RevisionId> = {
  placeholder: "REV",
  read: readRev,
  expected: "tip, a revision number (-1 for none) or the start of a node in hex"
}

export const revOrName: ValueType<RevOrName> = { ...rev, read: readRevOrName }

export const duration = { placeholder: "DURATION", read: readDuration, expected: 'a duration such as "2 hours"' }

const size: ValueType<number> = {
  placeholder: "SIZE",
  read: (text) => {
    const bytes = readSize(text)
    // The format ends one byte short of 2 GiB, and nobody should have to type that.
    return bytes === undefined || bytes > 2 ** 31 ? undefined : Math.min(bytes, 2 ** 31 - 1)
  },
  expected: "a size of up to 2GiB, such as 500MB"
}

export const text = (placeholder: string): ValueType<string> => ({
  placeholder,
  read: (text) => text,
  expected: "some text"
})

const reading =
  <A>({ read }: ValueType<A>) =>
  (text: string): Option.Option<A> =>
    Option.fromUndefinedOr(text === "" ? undefined : read(text))

const optional = <A>(option: Flag.Flag<A>, description: string): Flag.Flag<A | undefined> =>
  option.pipe(Flag.withDescription(description), Flag.withDefault(undefined))

/** A value that no command-line argument can have. */
const noValue = "\0"

/** An option that takes no value, and may be repeated. The parser's own kind would take the 1 of `--raw 1`. */
export const flag = (name: string, description: string): Flag.Flag<boolean> =>
  Flag.String(name).pipe(
    Flag.withDescription(description),
    Flag.withOptionalValue(noValue),
    Flag.filter(
      (value) => value === noValue,
      () => "given alone"
    ),
    Flag.atLeast(0),
    Flag.map(({ length }) => length > 0)
  )

export const valued = <A>(name: string, type: ValueType<A>): Flag.Flag<A> =>
  Flag.String(name).pipe(
    Flag.withMetavar(type.placeholder),
    Flag.filterMap(reading(type), () => type.expected)
  )

export const option = <A>(name: string, type: ValueType<A>, description: string): Flag.Flag<A | undefined> =>
  optional(valued(name, type), description)

export const argument = <A>(name: string, type: ValueType<A>, description: string): Argument.Argument<A> =>
  Argument.String(name).pipe(
    Argument.withMetavar(""),
    Argument.withDescription(description),
    Argument.filterMap(reading(type), () => type.expected)
  )

export const locationArgument = (name: string, description: string): Argument.Argument<Location> =>
  argument(name, location, description)

export const logArgument = locationArgument("LOG", "The path or s3://bucket/key of an index file; .i may be left off.")

export const repositoryArgument = locationArgument("REPO", "A Mercurial repository, on disk or under an s3:// prefix.")

export const logOrRepositoryArgument = locationArgument(
  "LOG|REPO",
  "An index file or a Mercurial repository, as a path or s3://bucket/key."
)

export const folderArgument = (description: string): Argument.Argument<string> =>
  argument("FOLDER", { ...text("FOLDER"), read: readFolder, expected: "a folder on this machine" }, description)

export const bundleArgument = (description: string): Argument.Argument<string> =>
  argument("FILE", { ...text("FILE"), read: readFolder, expected: "a file on this machine, or -" }, description)

export const trackedPathArgument = (what: string): Argument.Argument<string> =>
  argument("PATH", text("PATH"), `${what}, from the repository's root. \\xNN stands for a byte.`)

export const revFlag = <A>(type: ValueType<A>): Flag.Flag<A> => Flag.withAlias(valued("rev", type), "r")

export const revOption = (description: string): Flag.Flag<RevOrName | undefined> =>
  optional(revFlag(revOrName), description)

export const changesetOption = revOption("The changeset: a number, a node, a bookmark, a tag or a branch. Default tip.")

export const limitOptions = {
  maxTextSize: option("max-text-size", size, "Refuse a larger text. Default 1GiB."),
  maxIndexSize: option("max-index-size", size, "Refuse a larger index. Default 1GiB.")
}

export const diskOptions = {
  noSync: flag("no-sync", "Do not wait for the disk. Faster, but a power cut may lose or damage what was written."),
  lockTimeout: option("lock-timeout", duration, "How long to wait for another writer's lock.")
}

export const count: ValueType<number> = {
  placeholder: "N",
  read: (text) => (/^[1-9]\d{0,3}$/.test(text) ? Number(text) : undefined),
  expected: "a number from 1 to 9999"
}

export const timeout: ValueType<Duration.Duration> = {
  ...duration,
  read: (text) => {
    const value = readDuration(text)
    return value && !Duration.isZero(value) ? value : undefined
  },
  expected: 'a duration above zero, such as "30 seconds"'
}

/** Every command has these. */
export const bucketOptions = {
  timeout: option("timeout", timeout, 'How long a request to a bucket may go without progress. Default "5 seconds".'),
  concurrency: option("concurrency", count, "The most requests to a bucket at once. Default 48.")
}

const formatNames: ReadonlyArray<FormatName> = ["v0", "v1", "v2", "exp-v2", "exp-changelog-v2"]
const compressions: ReadonlyArray<Compression> = ["zlib", "zstd", "none"]

export const formatOptions = {
  format: optional(
    Flag.withMetavar(Flag.Literals("format", formatNames), "F"),
    "The format of a new revlog. Default v1, or for a copy that of its source. No Mercurial reads v2, which follows the specification; the exp- formats are Mercurial's own."
  ),
  compression: optional(
    Flag.withMetavar(Flag.Literals("compression", compressions), "C"),
    "How to compress what is written. Default zlib, or in a repository what it requires."
  ),
  docketSizes: optional(
    Flag.withMetavar(
      Flag.ChoiceWithValue("docket-sizes", [
        ["32", 32],
        ["64", 64]
      ] as const),
      "BITS"
    ),
    "The bits in each size of a new exp- revlog's docket. Mercurial 6.3 reads 32, the default; later ones read 64."
  )
}

export const urlArgument = argument("URL", text("URL"), "The server's http:// or https:// address.")
