import { type Compression, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { appendFileSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import {
  corpusSamples,
  revlogsIn,
  storeOf,
  tempFolder,
  unpackSample,
  wildSamples
} from "../../../test/support/folders.js"
import { hg, hgDump } from "../../../test/support/hg.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { rowsOf, withoutVerdict } from "./support/rows.js"
import { create, diskStore, onDisk } from "./support/stores.js"

describeNeeding(["hg", "shared"], "real repositories", () => {
  it.each([...wildSamples, ...corpusSamples])("every field and text of %s is what Mercurial reads", async (name) => {
    const store = storeOf(unpackSample(name))
    const keys = revlogsIn(store)
    const [theirs, ours] = await Promise.all([
      hgDump(...keys.map((key) => join(store, key))),
      onDisk(
        store,
        Effect.forEach(keys, (key) => Effect.scoped(Effect.flatMap(Revlog.open(key), rowsOf)), { concurrency: 8 })
      )
    ])

    expect(keys.length).toBeGreaterThan(2)
    keys.forEach((key, i) => expect(ours[i], key).toEqual(withoutVerdict(theirs[i]!)))
  })

  const cases = ["tz", "gitignore", "rhodecode-vcs"].flatMap((name) =>
    (["zlib", "zstd", "none"] as const).map((compression): [string, Compression] => [name, compression])
  )
  it.each(cases)("Mercurial verifies %s rewritten with %s, and commits to it", async (name, compression) => {
    const [from, repository] = [storeOf(unpackSample(name)), tempFolder()]
    await hg(repository, "init", "--config", `format.revlog-compression=${compression}`)
    const to = storeOf(repository)
    const rewrite = Effect.fn(function* (key: string) {
      const target = yield* Effect.provide(create(key, { compression }), diskStore(to))
      yield* (yield* Revlog.open(key)).copy(target, { rewrite: true })
      return (yield* target.info()).files.map(({ file }) => file)
    })
    const files = await onDisk(from, Effect.forEach(revlogsIn(from), rewrite))
    // Which revlogs are split may have changed, and the fncache lists data files too.
    const unencoded = (file: string) =>
      file.replace(/_(.)|~(..)/g, (_, letter, hex) => letter?.toUpperCase() ?? String.fromCharCode(parseInt(hex, 16)))
    const listed = files.flat().filter((file) => file.startsWith("data/"))
    writeFileSync(join(to, "fncache"), listed.map((file) => `${unencoded(file)}\n`).join(""), "latin1")

    const summary = async (folder: string) => (await hg(folder, "verify")).match(/checked (\d+) changesets/)![1]
    const changesets = Number(await summary(repository))
    await hg(repository, "update", "-q", "tip")
    const tracked = (await hg(repository, "files")).trimEnd().split("\n")
    for (const file of tracked) appendFileSync(join(repository, file), "one more line\n")
    await hg(repository, "commit", "-m", "more")

    expect(changesets).toBe(
      await onDisk(
        from,
        Effect.flatMap(Revlog.open("00changelog.i"), (log) => log.length)
      )
    )
    expect(Number(await summary(repository))).toBe(changesets + 1)
    expect(await hg(repository, "cat", "-r", "tip", tracked[0]!)).toBe(
      readFileSync(join(repository, tracked[0]!), "utf8")
    )
  })
})
