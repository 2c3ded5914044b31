// Our commits beside Mercurial's.
import { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { execFile } from "node:child_process"
import { existsSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { promisify } from "node:util"
import { expect, it } from "vitest"
import { corpusSamples, tempFolder, unpackSample } from "../../../test/support/folders.js"
import { hg, hgDump } from "../../../test/support/hg.js"
import { mercurial, usesMercurial7 } from "../../../test/support/mercurials.js"
import { describeNeeding, projectRoot } from "../../../test/support/needs.js"
import { fuzzScale, seeded } from "../../../test/support/random.js"
import { parseReplay, replay } from "../../../test/support/replay.js"
import { create, expectSound, save, textsAt } from "./committing.js"
import { expectHgToVerify, fixture, inMemory, onDisk, oracle, run } from "./support.js"

const openIn = (folder: string) => Effect.flatMap(onDisk(folder), create)

/** With few paths and few texts, so that every rule about parents and known revisions is met. */
const randomCommits = (seed: number, count: number) => {
  const random = seeded(seed)
  const paths = ["a", "b", "dir/c", "dir.i/Ü", "z z"]
  // Mercurial 7.1 dies of such a text in a merge.
  const contents = ["", "1\n", "2\n", "3", ...(usesMercurial7 ? [] : ["\x01\nx"])]
  const blanks = ["", " ", "\t\v\f", "\u00a0", "\u2028", "\r", "\r\n\n"]
  const padded = (text: string) => random.pick(blanks) + text + random.pick(blanks)
  return Array.from({ length: count }, (_, at) => ({
    parents: Array.from({ length: at === 0 || random.chance(0.03) ? 0 : random.chance(0.4) ? 2 : 1 }, (_, side) =>
      Math.max(0, at - 1 - random.below(side === 0 ? 3 : 12))
    ).filter((parent, side, all) => all.indexOf(parent) === side),
    user: padded("Zoë"),
    description: padded(`${padded(`${at}`)}\n${padded("")}\n${padded("more")}`),
    time: random.pick([0, -(2 ** 31), 2 ** 31 - 1]),
    offset: random.pick([0, -50400, 43200]),
    branch: random.pick(["default", "default", "b\\ranch"]),
    extras: random.pick([{}, { a: "\0\n\\\r", "a-b": "" }, { close: "1" }]),
    files: paths
      .filter(() => random.chance(0.4))
      .map((path) =>
        random.chance(0.25)
          ? { path, remove: true as const }
          : {
              path,
              content: random.pick(contents),
              kind: random.pick(["file", "file", "file", "executable", "symlink"] as const),
              copiedFrom: random.chance(0.25) ? random.pick(paths) : undefined
            }
      )
  }))
}

/** Mercurial passes over a copy of nothing, or of the file itself, where we refuse it. */
const withoutVoidCopies = (commits: ReturnType<typeof randomCommits>) => {
  const tracked: Array<Set<string>> = []
  return commits.map(({ files, ...commit }) => {
    const own = new Set(tracked[commit.parents[0] ?? -1])
    for (const { path, remove } of files) own[remove ? "delete" : "add"](path)
    tracked.push(own)
    const isSource = (path = "") => commit.parents.some((parent) => tracked[parent]!.has(path))
    const isVoid = ({ copiedFrom, path }: (typeof files)[number]) => copiedFrom === path || !isSource(copiedFrom)
    return { ...commit, files: files.map((it) => (isVoid(it) ? { ...it, copiedFrom: undefined } : it)) }
  })
}

const namesIn = (folder: string) =>
  Effect.gen(function* () {
    const repository = yield* openIn(folder)
    const { bookmarks, tags, branches } = repository
    const names = yield* Effect.forEach([bookmarks, tags, branches], Effect.map(Object.fromEntries))
    const phases = yield* Effect.forEach(Array(yield* repository.length).keys(), (rev) => repository.phase(rev))
    return { bookmarks: names[0], tags: names[1], branches: names[2], phases }
  })

describeNeeding(["hg"], "commits", () => {
  it.each(Array.from({ length: 2 * fuzzScale }, (_, seed) => seed))("at random (%i) are Mercurial's", async (seed) => {
    const [commits, ours, theirs, script] = [
      randomCommits(seed, 250),
      tempFolder(),
      tempFolder(),
      join(tempFolder(), "json")
    ]
    writeFileSync(script, JSON.stringify(commits))
    const nodes = await oracle<Array<string>>("commit", theirs, script)
    const pinned = withoutVoidCopies(commits).map((it, at) => ({
      node: nodes[at]!,
      changeset: { ...it, parents: it.parents.map((parent) => nodes[parent]!) }
    }))
    await run(Effect.flatMap(openIn(ours), (repository) => replay(repository, pinned)))

    const lists = [ours, theirs].map((it) => readFileSync(join(it, ".hg/store/fncache"), "utf8").split("\n").sort())
    expect(lists[0]).toEqual(lists[1])
    const links = (folder: string) =>
      hgDump(...["00manifest.i", "data/a.i", "data/dir/c.i"].map((name) => join(folder, ".hg/store", name))).then(
        (dumps) => dumps.map((rows) => rows.map(({ node, link }) => [node, link]))
      )
    expect(await links(ours)).toEqual(await links(theirs))
    expect(await run(namesIn(ours))).toEqual(await oracle("names", theirs))
    expect(await oracle("verify", ours)).toEqual(await oracle("verify", theirs))
  })

  const older = [
    "default",
    "uncompressed",
    "no-generaldelta",
    "no-store",
    "no-fncache",
    "no-dotencode",
    "nodemap",
    "lfs"
  ]
  it.each(usesMercurial7 ? ["7-default", "7-flags", "7-flags-lfs", "7-largefiles", "not-share-safe"] : older)(
    "go on from Mercurial's in %s",
    async (name) => {
      const folder = await fixture(name)
      const long = `${"Long name/".repeat(14)}aux.d/file`
      await run(
        Effect.gen(function* () {
          const repository = yield* openIn(folder)
          const unchanged = yield* repository.readFile("default", "merged")
          const made = yield* save(repository, {
            merged: unchanged,
            [long]: seeded(1).bytes(140_000),
            envelope: "\x01\n"
          })
          expect(made.files).toHaveLength(2)
          const files = [
            { path: "moved", content: unchanged, copiedFrom: "merged" },
            { path: "merged", remove: true as const }
          ]
          yield* save(repository, {}, { files })
          expect((yield* repository.verify()).problems).toEqual([])
        })
      )
      await expectHgToVerify(folder)
      const slowly = ["--config", "storage.revlog.persistent-nodemap.slow-path=allow"]
      expect(await hg(folder, "status", "-C", "--change", "tip", ...slowly)).toBe("A moved\n  merged\nR merged\n")
      expect(await run(namesIn(folder))).toEqual(await oracle("names", folder))
    }
  )

  it("take turns with Mercurial's, through a strip, a change of phase and hidden heads", async () => {
    const folder = tempFolder()
    const evolving = ["--config", "experimental.evolution=all", "--config", "extensions.strip="]
    const inHg = (line: string) => Effect.promise(() => hg(folder, ...line.split(" "), ...evolving))
    await run(
      Effect.gen(function* () {
        const repository = yield* openIn(folder)
        yield* save(repository, { a: "1" })
        yield* inHg("update -q")
        yield* inHg("tag first")
        yield* inHg("phase --public 1")
        expect((yield* save(repository, { a: "2" })).p1).toBe(1)
        expect(existsSync(join(folder, ".hg/store/undo"))).toBe(false)
        yield* save(repository, { stripped: "" })
        yield* inHg("strip -r 3")
        const obsolete = yield* save(repository, { a: "3" })
        yield* inHg(`debugobsolete ${obsolete.node}`)
        expect((yield* save(repository, { b: "" })).p1).toBe(2)
        yield* inHg("phase --secret --force 4")
        yield* save(repository, { c: "" })
        expect(yield* textsAt(repository)).toMatchObject({ a: "2", b: "", c: "" })
        expect(yield* inHg("log -T {rev}{phase},")).toBe("5secret,4secret,2draft,1public,0public,")
        yield* expectSound(repository)
      })
    )
    await expectHgToVerify(folder)
  })

  it("name what Mercurial names, where heads disagree on tags and branches are closed", async () => {
    const folder = tempFolder()
    await run(
      Effect.gen(function* () {
        const repository = yield* openIn(folder)
        const [a, b] = [(yield* save(repository, { a: "" })).node, (yield* save(repository, { b: "" })).node]
        const tags = (...lines: Array<string>) => ({ ".hgtags": lines.map((line) => `${line}\n`).join("") })
        const gone = "0".repeat(40)
        yield* save(repository, tags(`${a} moved`, `${b} moved`, `${a} rival`, `${a} gone`, `${gone} gone`), {
          parents: [b]
        })
        yield* save(repository, tags(`${a} moved`, `${b} rival`, `${a} gone`, "junk", `${a} a b\r`), { parents: [b] })
        yield* save(repository, {}, { parents: [a], branch: "two" })
        yield* save(repository, {}, { parents: [b], branch: "two", extras: { close: "1" } })
        yield* save(repository, {}, { parents: [a], branch: "shut" })
        yield* save(repository, {}, { branch: "shut", extras: { close: "1" } })
        yield* repository.setBookmark("mark", "moved")
        const time = () => Math.floor(statSync(join(folder, ".hg/bookmarks")).mtimeMs / 1000)
        const before = time()
        yield* repository.setBookmark("mark", "two")
        expect(time()).toBeGreaterThan(before)
        writeFileSync(join(folder, ".hg/localtags"), `${a} local\n`)
      })
    )
    const names = await run(namesIn(folder))
    expect(Object.keys(names.tags)).toEqual(["a b", "local", "moved", "rival"])
    expect(names).toEqual(await oracle("names", folder))
  })

  it("wait for Mercurial's lock, and no longer than they are told to", async () => {
    const folder = tempFolder()
    await hg(folder, "init")
    symlinkSync("elsewhere:1", join(folder, ".hg/store/lock"))
    const opened = Effect.flatMap(onDisk(folder, { lockTimeout: 50 }), create)
    const error = await run(Effect.flatMap(opened, (repository) => Effect.flip(save(repository, { a: "" }))))
    expect(error).toMatchObject({ _tag: "LockTimeout", holder: "elsewhere:1" })
  })
})

describeNeeding(["hg", "shared"], "real histories", () => {
  it.each([...corpusSamples, "rhodecode-vcs"])(
    "the first 1,000 changesets of %s get Mercurial's nodes",
    async (name) => {
      const args = [`${projectRoot}scripts/oracle/hg-replay`, unpackSample(name), "1000"]
      const commits = parseReplay((await promisify(execFile)(mercurial.python, args, { maxBuffer: 2 ** 29 })).stdout)
      expect(commits.length).toBeGreaterThan(name === "rhodecode-vcs" ? 600 : 999)
      const folder = tempFolder()
      await run(
        Effect.gen(function* () {
          const place = yield* inMemory
          yield* replay(yield* create(place), commits)
          yield* Repository.copy(place, yield* onDisk(folder))
        })
      )
      await expectHgToVerify(folder)
    }
  )
})
