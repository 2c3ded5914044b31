// Mercurial 7.1 with Rust works with what we have written, in every format that we accept.
import { runCollect } from "#effect"
import type { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { appendFileSync, existsSync, readdirSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { storeOf, tempFolder } from "../../../test/support/folders.js"
import { hg7 } from "../../../test/support/hg.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { seeded } from "../../../test/support/random.js"
import {
  copy,
  fixture,
  openFilelog,
  openInside,
  openOnDisk,
  run,
  variants,
  variants7,
  verify,
  withDockets
} from "./support.js"

const isNarrow = (name: string) => /narrow|ellipsis/.test(name)

const settingsFor = (name: string) =>
  [
    "[censor]\npolicy=ignore\n[extensions]\n",
    name.endsWith("lfs") ? "lfs=\n[lfs]\nusercache=null\n" : "",
    name.endsWith("largefiles") ? `largefiles=\n[largefiles]\nusercache=${tempFolder()}\n` : "",
    isNarrow(name) ? "narrow=\n" : ""
  ].join("")

const story = ["log", "-T", "{node} {phase} {bookmarks} {file_copies}\n"]

/** Verifies, updates, commits and clones. */
const expectUsable = async (folder: string, name: string) => {
  const [settings, clone] = [join(tempFolder(), "hgrc"), tempFolder()]
  writeFileSync(settings, settingsFor(name))
  writeFileSync(join(folder, ".hg/hgrc"), `%include ${settings}\n`)
  expect(await hg7(folder, "verify", "--full")).toMatch(/^checked \d changesets/m)
  await hg7(folder, "update", "tip")
  const changed = isNarrow(name) ? ["src/left.c"] : ["src/left.c", "merged", "from-p2"]
  for (const file of changed) appendFileSync(join(folder, file), "more\n")
  await hg7(folder, "commit", "-m", "More")
  await hg7(folder, "phase", "--draft", "tip")
  const extensions = /lfs|largefiles|narrow|ellipsis/.test(name)
    ? settingsFor(name)
        .match(/^\w+=$/gm)!
        .flatMap((line) => ["--config", `extensions.${line}`])
    : []
  await hg7(folder, "clone", "-U", "--config", "lfs.usercache=null", ...extensions, ".", clone)
  expect(await run(verify(folder))).toMatchObject({ problems: [], warnings: [] })
  const lengths = await run(
    Effect.forEach([folder, clone], (it) => Effect.flatMap(openOnDisk(it), ({ length }) => length))
  )
  expect(lengths[1]).toBe(lengths[0])
}

// It aborts on the dockets of 6.3.
const names = [...variants.filter((name) => !withDockets.includes(name)), ...variants7]

describeNeeding(["hg7"], "Mercurial 7.1 verifies, updates, commits to and clones", () => {
  it.each(names)("a %s repository that we copied, rewrote and censored", async (name) => {
    const [source, copied, rewritten, censored] = [await fixture(name), tempFolder(), tempFolder(), tempFolder()]
    // A narrow clone has no file with a second revision until Mercurial commits one.
    if (isNarrow(name)) await expectUsable(source, name)
    await run(Effect.all([copy(source, copied), copy(source, rewritten, { rewrite: true }), copy(source, censored)]))
    // Version 0 has no flag to censor with.
    const targets = name === "v0" ? [copied, rewritten] : [copied, rewritten, censored]
    const path = isNarrow(name) ? "src/left.c" : "merged"
    // Not revision 0: with no first parent, Mercurial's verify fails on a censored revision even if it censored it.
    if (name !== "v0") await run(Effect.flatMap(openFilelog(censored, path), (log) => log.censor(1)))
    await Promise.all(targets.map((target) => expectUsable(target, name)))
  })

  it.each(["exp-v2", "exp-changelog-v2", "v1"] as const)(
    "a repository with header flags, rewritten as %s",
    async (format) => {
      const target = tempFolder()
      await run(copy(await fixture("7-flags"), target, { rewrite: true, format, docketSizes: 64 }))
      expect([...(await run(openOnDisk(target))).requirements].filter((it) => /delta-info|metaflag/.test(it))).toEqual(
        []
      )
      await expectUsable(target, format)
    }
  )
})

describeNeeding(["hg7"], "Mercurial 7.1", () => {
  it.each(["7-flags", "7-flags-lfs", "7-delta-info", "7-filelog-meta"])(
    "finds its own flags and copies on the revisions that we add again to %s",
    async (name) => {
      const [folder, original] = [await fixture(name), await fixture(name)]
      const rowsOf = (log: Revlog.Revlog) => runCollect(log.entries())
      await run(
        Effect.forEach(["merged", "envelope-copy", "src/renamed.txt", "a.txt"], (path) =>
          Effect.gen(function* () {
            const [theirs, ours] = [yield* openFilelog(original, path), yield* openFilelog(folder, path)]
            if ((yield* ours.length) > 1) yield* ours.strip(1)
            yield* theirs.copy(ours, { rewrite: true })
            for (const { rev, flags, base } of yield* rowsOf(ours)) {
              const expected = yield* theirs.entry(rev)
              expect(flags & ~0x0400).toBe(expected.flags & ~0x0400)
              if (base === rev) expect(Boolean(flags & 0x0400)).toBe(name !== "7-filelog-meta")
            }
          })
        )
      )
      expect(await hg7(folder, ...story)).toBe(await hg7(original, ...story))
      await expectUsable(folder, name)
    }
  )

  it("commits on top of our snapshots, and sees a merged rename once it is rewritten", async () => {
    const [folder, target] = [tempFolder(), tempFolder()]
    const flags = ["delta-info-flags", "hasmeta-flag"].flatMap((it) => ["--config", `format.exp-use-${it}=yes`])
    await hg7(folder, "init", ...flags)
    const commit = async (text: string) => {
      writeFileSync(join(folder, "a"), text)
      await hg7(folder, "commit", "-Am", "a")
    }
    await commit("1\n2\n3\n")
    await hg7(folder, "rename", "a", "b")
    await hg7(folder, "commit", "-m", "moved")
    await hg7(folder, "update", "0")
    await commit("1\n2\n3\n4\n")
    await hg7(folder, "merge", "--tool", ":merge")
    await hg7(folder, "commit", "-m", "merged")
    await run(copy(folder, target, { rewrite: true }))
    expect(await hg7(target, "debugrename", "-r", "tip", "b")).toContain("b renamed from a:")

    const [random, text] = [seeded(1), Buffer.from(seeded(2).bytes(40_000))]
    await run(
      Effect.flatMap(openFilelog(folder, "b"), (log) =>
        Effect.replicateEffect(
          Effect.suspend(() => log.add((text.set(random.bytes(1000), 1000 * random.below(3)), text), { link: 3 })),
          200
        )
      )
    )
    const chains = JSON.parse(await hg7(folder, "debugdeltachain", "b", "-Tjson")) as Array<{ deltatype: string }>
    expect(chains.map(({ deltatype }) => deltatype)).toContain("snap")
    writeFileSync(join(folder, "b"), text.subarray(1))
    await hg7(folder, "commit", "-m", "on top")
    expect(await run(Effect.flatMap(openOnDisk(folder), (it) => it.readFile("tip", "b")))).toEqual(
      new Uint8Array(text.subarray(1))
    )
  })

  it("finds each changeset after they were put in another order, by a copy or by hand", async () => {
    const nodemap = ["--config", "devel.persistent-nodemap=yes"]
    const [one, other] = [tempFolder(), tempFolder()]
    await hg7(one, "init")
    await hg7(one, "debugbuilddag", "+1:root +1:left *root:right /left")
    await hg7(one, "clone", "-U", "-r", "2", ".", other)
    await hg7(other, "pull", one)
    const node = await hg7(other, "log", "-r", "1", "-T", "{node}")
    const changelogOf = (folder: string) => openInside(folder, ".hg/store/00changelog.i")
    const byHand = (target: string) =>
      Effect.flatMap(Effect.all([changelogOf(other), changelogOf(target)]), ([from, to]) =>
        from.copy(to, { force: true })
      )

    for (const reorder of [(target: string) => copy(other, target, { force: true }), byHand]) {
      const target = tempFolder()
      await run(copy(one, target))
      await hg7(target, ...nodemap, "debugupdatecaches")
      expect(existsSync(join(storeOf(target), "00changelog.n"))).toBe(true)
      await run<unknown, unknown>(reorder(target))
      expect(readdirSync(join(target, ".hg/cache"))).toEqual([])
      expect(await hg7(target, ...nodemap, "log", "-r", node, "-T", "{rev}")).toBe("1")
    }
  })

  it("clones the copy of a docket that it has censored, which holds no trace of the text", async () => {
    const [source, target] = [await fixture("7-v2"), tempFolder()]
    await hg7(source, "--config", "extensions.censor=", "censor", "-r", "1", "a.txt")
    await run(copy(source, target))
    const filesOf = (folder: string) =>
      readdirSync(join(storeOf(folder), "data")).filter((file) => /^a\.txt/.test(file))
    expect([filesOf(source).length, filesOf(target).length]).toEqual([7, 4])
    await expectUsable(target, "7-v2")
  })

  it("makes a repository that we read from one that we refuse, as our message says", async () => {
    const [folder, clone] = [tempFolder(), tempFolder()]
    const fragile = ["format.dotencode=no", "format.exp-use-very-fragile-and-unsafe-plain-store-encoding=yes"]
    await hg7(folder, "init", ...fragile.flatMap((it) => ["--config", it]))
    await hg7(folder, "debugbuilddag", "--new-file", "+2")
    expect((await run(Effect.flip(openOnDisk(folder)))).message).toContain('"hg clone --pull"')
    await hg7(folder, "clone", "--pull", ".", clone)
    expect(await run(verify(clone))).toMatchObject({ changesets: 2, problems: [] })
  })
})
