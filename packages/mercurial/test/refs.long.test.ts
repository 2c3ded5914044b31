// Bookmarks, phases and obsolescence markers, as Mercurial changes them on either side of a copy.
import * as Effect from "effect/Effect"
import { readFileSync, rmSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { storeOf, tempFolder } from "../../../test/support/folders.js"
import { hg } from "../../../test/support/hg.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { copy, copyOf, digests, fixture, openOnDisk, run } from "./support.js"

const evolving = (folder: string, ...args: Array<string>) =>
  hg(folder, "--config", "experimental.evolution=all", "--config", "extensions.share=", ...args)
const stateOf = (folder: string) => evolving(folder, "log", "-T", "{rev} {phase} {bookmarks};")
const prune = async (folder: string, rev: string, ...options: Array<string>) =>
  evolving(folder, ...options, "debugobsolete", await evolving(folder, "log", "--hidden", "-r", rev, "-T", "{node}"))

const changes: Record<string, [(folder: string) => Promise<unknown>, RegExp]> = {
  "a new bookmark": [(folder) => hg(folder, "bookmark", "-r", "2", "new one"), /^bookmark new one added at/],
  "a bookmark moved back": [(folder) => hg(folder, "bookmark", "-f", "-r", "0", "mark"), /^bookmark mark moved from/],
  "a secret": [(folder) => hg(folder, "phase", "-f", "--secret", "4"), /^1 changeset turned from draft to secret$/],
  "a publication": [(folder) => hg(folder, "phase", "--public", "3"), /^2 changesets turned from draft to public$/],
  "a secret let out": [(folder) => hg(folder, "phase", "--draft", "5"), /^1 changeset turned from secret to draft$/],
  "a marker": [(folder) => prune(folder, "5"), /^1 obsolescence marker added$/]
}

describeNeeding(["hg"], "a copy", () => {
  it.each(Object.entries(changes))(
    "follows %s in the source, and keeps one in the target unless forced",
    async (_, [change, words]) => {
      const source = await fixture("zlib")
      const [follower, ahead, original] = [await copyOf(source), await copyOf(source), await fixture("zlib")]
      await change(ahead)
      const before = digests(ahead, /./)
      expect(await run(Effect.flip(copy(source, ahead)))).toMatchObject({
        _tag: "Diverged",
        detail: expect.any(String)
      })
      expect(digests(ahead, /./)).toEqual(before)
      expect((await run(copy(source, ahead, { force: true }))).changes).toHaveLength(1)
      expect(await stateOf(ahead)).toBe(await stateOf(original))

      await change(source)
      expect((await run(copy(source, follower))).changes).toMatchObject([{ detail: expect.stringMatching(words) }])
      expect(await stateOf(follower)).toBe(await stateOf(source))
    }
  )

  it("from an old backup takes nothing from the repository that it was made of", async () => {
    for (const name of ["a new bookmark", "a secret", "a publication", "a marker"]) {
      const live = await fixture("zlib")
      const backup = await copyOf(live)
      await changes[name]![0](live)
      expect((await run(Effect.flip(copy(backup, live))))._tag, name).toBe("Diverged")
    }
  })

  it("removes a bookmark that the source has, but not all that a source without the files lacks", async () => {
    const source = await fixture("zlib")
    const target = await copyOf(source)
    for (const file of [".hg/bookmarks", ".hg/store/phaseroots"]) {
      const bytes = readFileSync(join(source, file))
      rmSync(join(source, file))
      expect((await run(Effect.flip(copy(source, target))))._tag).toBe("Diverged")
      writeFileSync(join(source, file), bytes)
    }
    await hg(source, "bookmark", "--delete", "mark")
    expect((await run(copy(source, target))).changes).toMatchObject([
      { detail: expect.stringContaining("mark removed") }
    ])
  })

  it("takes an inventory that lists no bookmarks for none: it adds, and takes away only if forced", async () => {
    const source = await fixture("zlib")
    const [gaining, losing] = [await copyOf(source), await copyOf(source)]
    for (const target of [gaining, losing]) {
      const file = join(storeOf(target), "revlog-inventory.json")
      writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, "utf8")), written: undefined }))
    }
    await hg(source, "bookmark", "-r", "0", "new")
    expect((await run(copy(source, gaining))).changes).toHaveLength(1)
    await hg(source, "bookmark", "--delete", "mark")
    expect((await run(copy(source, gaining))).changes).toHaveLength(1)
    expect((await run(Effect.flip(copy(source, losing))))._tag).toBe("Diverged")
    await run(copy(source, losing, { force: true }))
    expect(await stateOf(losing)).toBe(await stateOf(source))
  })
})

describeNeeding(["hg"], "the tip is Mercurial's", () => {
  const expectTip = async (folder: string, expected: number) => {
    expect(Number(await evolving(folder, "log", "-r", "tip", "-T", "{rev}"))).toBe(expected)
    expect((await run(Effect.flatMap(openOnDisk(folder), (it) => it.changeset("tip")))).rev).toBe(expected)
  }

  it.each(["0", "1"])(
    "after prunes with markers of version %s, and with what keeps a changeset in sight",
    async (version) => {
      const folder = await fixture("zlib")
      const format = ["--config", `format.obsstore-version=${version}`]
      await prune(folder, "4", ...format)
      await expectTip(folder, 5)
      await prune(folder, "5")
      await expectTip(folder, 4)
      await evolving(folder, "bookmark", "--delete", "mark")
      await expectTip(folder, 3)
      await evolving(folder, "--hidden", "tag", "--local", "-r", "4", "kept")
      await expectTip(folder, 4)
      await evolving(folder, "--hidden", "update", "5")
      await expectTip(folder, 5)
      await evolving(folder, "phase", "--public", "5")
      await evolving(folder, "update", "null")
      await expectTip(folder, 5)
    }
  )

  it("after a shelve, which a copy names", async () => {
    const folder = tempFolder()
    await hg(folder, "init", "--config", "format.use-internal-phase=yes", "--config", "format.internal-phase=yes")
    writeFileSync(join(folder, "file"), "committed")
    await hg(folder, "commit", "-Am", "first")
    writeFileSync(join(folder, "file"), "shelved")
    await hg(folder, "shelve")
    await expectTip(folder, 0)
    const target = tempFolder()
    expect(await run(copy(folder, target))).toMatchObject({ changesets: 2, omitted: [{ kind: "Shelf" }] })
    await expectTip(target, 0)
  })
})
