import { runCollect } from "#effect"
import { FileSystem } from "#effect/platform"
import { FsStore } from "@revlog/backend-fs"
import { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { cpSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { assert, beforeAll, it } from "vitest"
import { storeOf, tempFolder } from "../../../test/support/folders.js"
import { hg, hgDump } from "../../../test/support/hg.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { textOf, utf8 } from "../../../test/support/text.js"
import { nodePlatform, realStore } from "./support/stores.js"

const key = "data/f.i"
const add = (text: string) => Effect.scoped(Effect.flatMap(Revlog.open(key), (log) => log.add(utf8(text))))
const texts = Effect.scoped(
  Effect.flatMap(Revlog.open(key), (log) => runCollect(Stream.map(log.stream(), ({ text }) => textOf(text))))
)

const hgCommit = (repository: string, text: string) => {
  writeFileSync(join(repository, "f"), text)
  return hg(repository, "commit", "--addremove", "--message", "change")
}

let original: string

/** With one file of one revision. */
const newRepository = () => {
  const repository = tempFolder()
  cpSync(original, repository, { recursive: true })
  return repository
}

/** A copy of a repository as a writer of "ours" leaves it, if it dies just before that call. */
const crashedBefore = async (method: "open" | "remove", repository: string) => {
  const copy = tempFolder()
  const capture = (path: string, ending: string) =>
    path.endsWith(ending) && cpSync(repository, copy, { recursive: true, filter: (name) => !name.endsWith("~lock") })
  const watched = (fs: FileSystem): FileSystem => ({
    ...fs,
    open: (path, options) => (
      method === "open" && options?.flag === "a" && capture(path, "f.i"),
      fs.open(path, options)
    ),
    remove: (path) => (method === "remove" && capture(path, "~journal"), fs.remove(path))
  })
  const store = FsStore.layer({ root: storeOf(repository) })
  await add("ours").pipe(
    Effect.provide(store),
    Effect.updateService(FileSystem, watched),
    Effect.provide(nodePlatform),
    Effect.runPromise
  )
  assert.include(readdirSync(join(storeOf(copy), "data")), "f.i~journal")
  return copy
}

describeNeeding(["hg"], "beside Mercurial", () => {
  beforeAll(async () => {
    original = mkdtempSync(join(tmpdir(), "revlog-test-"))
    await hg(original, "init")
    await hgCommit(original, "first")
    return () => rmSync(original, { recursive: true })
  })

  const cases = [
    ["what it commits after our crash is kept", "open", "its", ["first", "its"]],
    ["what it commits on top of our unacknowledged revision is kept", "remove", "its", ["first", "ours", "its"]],
    ["our unacknowledged revision is kept, since its changeset may refer to it", "remove", "ours", ["first", "ours"]]
  ] as const
  for (const [name, method, text, expected] of cases) {
    it(name, async () => {
      const repository = await crashedBefore(method, newRepository())
      await hgCommit(repository, text)
      const store = realStore(storeOf(repository))
      assert.deepStrictEqual([...(await Effect.runPromise(Effect.provide(texts, store)))], [...expected])
      await Effect.runPromise(Effect.provide(add("later"), store))
      const [rows] = await hgDump(join(storeOf(repository), key))
      assert.deepStrictEqual(
        rows!.map(({ hashOk }) => hashOk),
        [...expected, "later"].map(() => true)
      )
      assert.strictEqual(await hg(repository, "cat", "--rev", "tip", "f"), text)
    })
  }

  it("a write to a repository does not reach its local clone", async () => {
    const [repository, clone] = [newRepository(), join(tempFolder(), "clone")]
    await hg(repository, "clone", "--noupdate", ".", clone)
    await Effect.runPromise(Effect.provide(add("ours"), realStore(storeOf(repository))))
    const dumps = await hgDump(join(storeOf(repository), key), join(storeOf(clone), key))
    assert.deepStrictEqual(
      dumps.map((rows) => rows.length),
      [2, 1]
    )
  })
})
