// Whatever we bundle, each Mercurial restores; and whatever real history it verifies goes through us unchanged.
import { Remote } from "@revlog/exchange"
import * as Effect from "effect/Effect"
import { appendFileSync, readFileSync, writeFileSync } from "node:fs"
import { expect, it } from "vitest"
import { corpusSamples, tempFolder, unpackSample, wildSamples } from "../../../test/support/folders.js"
import { hg, hg6, hg7 } from "../../../test/support/hg.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { fixture, openOnDisk, run } from "../../mercurial/test/support.js"
import { bundle, changegroup, none } from "./forge.js"
import { oddHistories, withLongTombstone } from "./oddHistories.js"
import { apply, bundleOf, createIn, fresh, logOf, sample, sampleNodes, serve } from "./support.js"

const unbundled = async (bytes: Uint8Array) => {
  const folder = tempFolder()
  await run(Effect.flatMap(createIn(folder), (it) => apply(it, bytes)))
  return folder
}

const stateOf = async (folder: string, mercurial = hg) =>
  (await mercurial(folder, "log", "-T", "{node} {phase} {bookmarks}\n")).split("\n").sort()

const restoredBy = async (mercurial: typeof hg, bytes: Uint8Array) => {
  const folder = tempFolder()
  writeFileSync(`${folder}/in.hg`, bytes)
  await mercurial(folder, "init")
  await mercurial(folder, "unbundle", "in.hg")
  return folder
}

const expectBothToRestore = async (source: string, expected?: Array<string>) => {
  const bytes = await bundleOf(source)
  for (const mercurial of [hg6, hg7])
    expect(await stateOf(await restoredBy(mercurial, bytes), mercurial)).toEqual(expected ?? (await stateOf(source)))
}

describeNeeding(["hg", "hg7"], "both Mercurials restore our bundle of a history", () => {
  it.each(oddHistories)("with %s", async (_, __, ___, make) =>
    expectBothToRestore(await unbundled(bundle(changegroup(make()))))
  )

  it("with tombstones, short or long", async () => {
    for (const bytes of [sample("censored.hg"), withLongTombstone(true)])
      await expectBothToRestore(await unbundled(bytes))
    await expectBothToRestore(await fixture("censored"))
  })

  it("with bookmarks that have diverged, or are on no changeset", async () => {
    const [folder, [first, second]] = [await unbundled(sample("phases.hg")), sampleNodes()]
    writeFileSync(`${folder}/.hg/bookmarks`, `${first} main\n${none} unborn\n`)
    const expected = await stateOf(folder)
    appendFileSync(`${folder}/.hg/bookmarks`, `${second} main@default\n`)
    await expectBothToRestore(folder, expected)
  })
})

describeNeeding(["hg"], "a backup", () => {
  it("that Mercurial packed with zstd at level 22 is taken", async () => {
    const folder = await unbundled(sample("none-v2.hg"))
    await hg(folder, "--config", "experimental.bundlecomplevel=22", "bundle", "--all", "-t", "zstd-v2", "out.hg")
    expect(await stateOf(await unbundled(readFileSync(`${folder}/out.hg`)))).toEqual(await stateOf(folder))
  })

  it.each(["gzip", "zstd"] as const)("of a file that %s shrinks a thousandfold restores", async (compression) => {
    const folder = await unbundled(sample("zeros.hg"))
    expect(await stateOf(await unbundled(await bundleOf(folder, { compression })))).toEqual(await stateOf(folder))
  })

  it("that would lack largefiles is refused, unless their standins are enough", async () => {
    const folder = await fixture("7-largefiles")
    await expect(bundleOf(folder)).rejects.toThrow("only the standins")
    const { repository } = await run(fresh)
    expect((await run(apply(repository, await bundleOf(folder, { standinsOnly: true })))).changesets).toBeGreaterThan(0)
  })
})

describeNeeding(["hg", "shared"], "real history", () => {
  it.each([...wildSamples.filter((name) => name !== "swh-missing-filelog"), ...corpusSamples])(
    "in %s keeps its nodes, phases and bookmarks through a bundle, a server and a pull",
    async (name) => {
      const [source, mirror] = [unpackSample(name), tempFolder()]
      await hg(source, "phase", "--force", "--draft", "tip")
      await hg(source, "bookmark", "-r", "0", "start")
      const restored = await unbundled(await bundleOf(source))
      await run(
        Effect.gen(function* () {
          const [served, target] = [yield* openOnDisk(restored), yield* createIn(mirror)]
          yield* (yield* Remote.connect(yield* serve(served, { isPublishing: false }))).pull(target)
          expect(yield* logOf(target)).toBe(yield* logOf(served))
          expect((yield* target.verify()).problems).toEqual([])
        })
      )
      expect(await stateOf(mirror)).toEqual(await stateOf(source))
    }
  )

  it("that lacks a filelog is not bundled", () =>
    expect(bundleOf(unpackSample("swh-missing-filelog"))).rejects.toThrow(/\.i\b/))
})
