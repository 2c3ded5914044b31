// Whatever a bundle holds, it is taken whole and sound, or refused with a tagged error and no write.
import { resultOf } from "#effect"
import * as Result from "#effect/Result"
import { expect, it } from "@effect/vitest"
import { RevisionFlags } from "@revlog/core"
import * as Effect from "effect/Effect"
import { deflateSync } from "node:zlib"
import { longTests } from "../../../test/support/long.js"
import { fuzzScale, type Random, seeded } from "../../../test/support/random.js"
import { expectSound, versionsIn } from "../../mercurial/test/committing.js"
import * as forge from "./forge.js"
import { apply, fresh, refusalOf, sample } from "./support.js"

const { bookmarks, bundle, changegroup, compressed, hex, historyOf, hunk, join, part, revision, words } = forge
const stranger = "5".repeat(40)
const plain = () => historyOf({ a: "one\n", b: "two\n" })
const of = (history: forge.History) => bundle(changegroup(history))
const spoilt = (spoil: (history: forge.History, file: forge.Revision) => unknown, version?: string) => {
  const history = plain()
  spoil(history, history.files[0]![1][0]!)
  return bundle(changegroup(history, version))
}
const garble = ({ delta }: forge.Revision) => delta[delta.length - 1]!++
const flagged = (flags: number, spoil?: typeof garble) =>
  spoilt(({ changesets, manifests, files }, file) => {
    for (const it of [...changesets, ...manifests, ...files.flatMap(([, all]) => all)]) it.flags = 0
    file.flags = flags
    spoil?.(file)
  }, "03")
const withManifest = (manifest: (text: string) => string) => of(historyOf({ a: "1", b: "2" }, { manifest }))
const withChangeset = (changeset: (text: string) => string) => of(historyOf({ a: "1" }, { changeset }))
const after = (...parts: Array<Uint8Array>) => bundle(changegroup(plain()), ...parts)
const inChangegroup = (payload: Uint8Array) => bundle(part("CHANGEGROUP", payload, { version: "02" }))

/** The manifest of a child, by a delta that is right for its hash but cuts a line. */
const withCutLine = () => {
  const history = historyOf({ a: "1" })
  const [[changeset], [manifest], old] = [history.changesets, history.manifests, history.files[0]![1]]
  const file = revision("2", old[0]!.node)
  const next = { ...revision(`a\0${file.node}\n`, manifest!.node), base: manifest!.node, delta: hunk(2, 42, file.node) }
  const child = revision(`${next.node}\nuser\n0 0\na\n\n`, changeset!.node)
  child.link = next.link = file.link = child.node
  history.changesets.push(child)
  history.manifests.push(next)
  old.push(file)
  return of(history)
}

const zstdRuns = (window: number, size: number, count: number) => {
  const block = join(
    words((size << 3) | 2)
      .reverse()
      .subarray(0, 3),
    "\0"
  )
  const start = join(part("padding").subarray(0, -4), words(2 ** 31 - 1))
  const first = join(
    words(start.length << 3)
      .reverse()
      .subarray(0, 3),
    start
  )
  return compressed("ZS", join(hex("28b52ffd00"), Uint8Array.of(window), first, ...Array(count).fill(block)))
}

const deepPaths = Array.from({ length: 3 }, (_, at) => at + "/a".repeat(8000))

const cases: Array<readonly [flaw: string, expected: string, make: () => Uint8Array]> = [
  ["nothing in it", "NotABundle", () => join("")],
  ["a web page", "NotABundle", () => join("<!doctype html>")],
  ["an unknown compression", "Unsupported", () => compressed("XZ", join(""))],
  ["an unknown parameter", "Unsupported", () => join("HG20", words(5), "Novel", words(0))],
  ["an unknown part", "Unsupported", () => after(part("NOVEL"))],
  ["an unknown parameter of a part", "Unsupported", () => after(part("BOOKMARKS", "", { novel: "1" }))],
  ["changegroup 04", "Unsupported", () => bundle(changegroup(plain(), "04"))],
  ["an ellipsis", "Unsupported", () => flagged(RevisionFlags.ellipsis)],
  ["an LFS pointer", "Unsupported", () => flagged(RevisionFlags.external)],
  ["the flag of a tombstone on a changed text", "Hash", () => flagged(RevisionFlags.censored, garble)],
  ["an error of its sender", "Aborted", () => after(part("error:abort", "", { message: "\x1b[2J" }))],
  ["a negative length", "Malformed", () => inChangegroup(words(-5))],
  ["a chunk without a header", "Malformed", () => inChangegroup(forge.chunk("short"))],
  ["a file with no revisions", "Malformed", () => spoilt(({ files }) => files.push(["c", []]))],
  ["half a phase", "Malformed", () => after(part("PHASE-HEADS", words(0)))],
  ["an unknown phase", "Malformed", () => after(part("PHASE-HEADS", join(words(9), hex(stranger))))],
  ["a changeset of 2 GB", "Limit", () => inChangegroup(words(2 ** 31 - 1))],
  ["too many parts", "Limit", () => bundle(...Array(10_001).fill(part("output")))],
  ["too many bookmarks", "Limit", () => after(part("BOOKMARKS", Buffer.alloc(2 ** 23 + 22)))],
  ["a path of 20 kB", "Limit", () => of(historyOf({ ["a".repeat(20_000)]: "" }))],
  ["a zlib bomb", "Limit", () => compressed("GZ", deflateSync(part("padding", Buffer.alloc(1e8)), { level: 9 }))],
  ["a zstd bomb", "Limit", () => zstdRuns(0x38, 2 ** 17, 10_000)],
  ["a zstd window of 1 GB", "Limit", () => zstdRuns(0xa0, 2 ** 17, 1)],
  ["very many folders", "Limit", () => withChangeset((it) => it.replace("\na\n", `\n${deepPaths.join("\n")}\n`))],
  ["very many tiny zstd blocks", "Limit", () => zstdRuns(0x68, 1, 100_000)],
  ["a wrong changeset", "Hash", () => spoilt(({ changesets }) => garble(changesets[0]!))],
  ["a wrong manifest", "Hash", () => spoilt(({ manifests }) => garble(manifests[0]!))],
  ["a wrong file", "Hash", () => spoilt((_, file) => garble(file))],
  ["an unknown parent", "Parent", () => spoilt((_, file) => (file.p2 = stranger))],
  ["a revision that is its own parent", "Parent", () => spoilt((_, file) => (file.p1 = file.node))],
  ["an unknown base", "Delta", () => spoilt((_, file) => (file.base = stranger))],
  ["a hunk past its base", "Delta", () => spoilt((_, file) => (file.delta = hunk(0, 1, "one\n")))],
  ["a hunk that is cut", "Delta", () => spoilt((_, file) => (file.delta = file.delta.subarray(0, -1)))],
  ["a file's unknown link", "Link", () => spoilt((_, file) => (file.link = stranger))],
  ["a manifest's unknown link", "Link", () => spoilt(({ manifests }) => (manifests[0]!.link = stranger))],
  ["no manifest", "Missing", () => spoilt((it) => Object.assign(it, { manifests: [], files: [] }))],
  ["a file left out", "Missing", () => spoilt(({ files }) => files.pop())],
  ["a copy of nothing", "Missing", () => of(historyOf({ a: `\x01\ncopy: b\ncopyrev: ${stranger}\n\x01\n` }))],
  ["a phase of nothing", "Missing", () => after(part("PHASE-HEADS", join(words(0), hex(stranger))))],
  ["a bookmark on nothing", "Missing", () => after(bookmarks("b", stranger))],
  ["a spare file", "Unreferenced", () => spoilt(({ files }, file) => files.push(["c", [file]]))],
  ["a spare manifest", "Unreferenced", () => spoilt(({ manifests }) => manifests.push(revision("")))],
  ["a changeset that is none", "Text", () => withChangeset(() => "hello")],
  ["a date that is none", "Text", () => withChangeset((it) => it.replace("0 0", "soon"))],
  ["a manifest out of order", "Text", () => withManifest((it) => it.slice(43) + it.slice(0, 43))],
  ["a path twice in a manifest", "Text", () => withManifest((it) => it.slice(0, 43) + it)],
  ["a manifest with half a line", "Text", () => withManifest((it) => it.slice(0, -1))],
  ["a manifest's delta that cuts a line", "Text", withCutLine],
  ["an envelope with no end", "Text", () => of(historyOf({ a: "\x01\ncopy: b" }))],
  [
    "a revision that comes again with another text",
    "Hash",
    () => spoilt(({ files }, file) => files[0]![1].push({ ...file, delta: hunk(0, 0, "other") }))
  ],
  ["a bookmark of two lines", "Name", () => after(bookmarks(`b\n${stranger} c`, plain().changesets[0]!.node))]
]

it.live("the forge makes sound bundles", () =>
  Effect.forEach([of(plain()), flagged(0), withManifest(String), withChangeset(String)], (bytes) =>
    Effect.flatMap(fresh, ({ repository }) => Effect.andThen(apply(repository, bytes), expectSound(repository)))
  )
)

it.live.each(cases)("a bundle with %s", ([, reason, make]) =>
  Effect.gen(function* () {
    const { place, repository } = yield* fresh
    const error = yield* refusalOf(place, apply(repository, make()))
    expect(error, error.message).toMatchObject({ _tag: expect.stringMatching(/^Bad(Bundle|History)$/), reason })
    expect(error.message).not.toMatch(/\p{Cc}/u)
  })
)

it.live("a text over `maxTextSize` is refused by its length alone", () =>
  Effect.gen(function* () {
    const { place, repository } = yield* fresh
    const cut = of(historyOf({ a: Buffer.alloc(2 ** 21) })).subarray(0, 2000)
    expect(yield* refusalOf(place, apply(repository, cut, { maxTextSize: 1000 }))).toMatchObject({ reason: "Limit" })
  })
)

const types = ["none-v1", "gzip-v1", "bzip2-v1", "phases", "changegroup-03", "gzip-v2", "bzip2-v2", "zstd-v2"]

longTests(() => {
  it.live.each(types)("%s, cut anywhere, is refused", (type) =>
    Effect.gen(function* () {
      const [{ place, repository }, bytes] = [yield* fresh, sample(`${type}.hg`)]
      for (let length = 4; length < bytes.length; length += length < 40 || length > bytes.length - 70 ? 1 : 53) {
        const error = yield* refusalOf(place, apply(repository, bytes.subarray(0, length)))
        expect(error, `${length}: ${error.message}`).toMatchObject({ _tag: "BadBundle", reason: "Truncated" })
      }
    })
  )
})

const mutate = (bytes: Uint8Array, random: Random) => {
  const [at, from] = [4 + random.below(bytes.length - 8), random.below(bytes.length)]
  const [before, length] = [bytes.subarray(0, at), random.pick([1, 4, 20, 120])]
  return random.pick([
    () => join(before, Uint8Array.of(bytes[at]! ^ (1 << random.below(8))), bytes.subarray(at + 1)),
    () => join(before, words(random.pick([0, 1, 4, 5, -1, 2 ** 31 - 1, 2 ** 24])), bytes.subarray(at + 4)),
    () => join(before, bytes.subarray(from, from + length), bytes.subarray(at + length)),
    () => join(before, Buffer.alloc(length), bytes.subarray(at + length)),
    () => join(before, bytes.subarray(at + length))
  ])()
}

longTests(() => {
  it.live.each(types)("%s, changed at random, is refused or sound", (type) =>
    Effect.gen(function* () {
      const [bytes, random] = [sample(`${type}.hg`), seeded(type.length)]
      let { place, repository } = yield* fresh
      for (let round = 0; round < 120 * fuzzScale; round++) {
        const before = yield* versionsIn(place)
        const result = yield* resultOf(apply(repository, mutate(bytes, random)))
        if (Result.isFailure(result)) {
          expect(Result.failureOf(result)._tag).toMatch(/^Bad(Bundle|History)$/)
          expect(yield* versionsIn(place)).toEqual(before)
        } else {
          yield* expectSound(repository)
          ;({ place, repository } = yield* fresh)
        }
      }
    })
  )
})
