// `strip` and `censor` on repositories that Mercurial has made, and beside it.
import * as Effect from "effect/Effect"
import { cpSync, readdirSync, statSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { tempFolder, unpackSample } from "../../../test/support/folders.js"
import { hg } from "../../../test/support/hg.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { textOf } from "../../../test/support/text.js"
import { create, expectSound } from "./committing.js"
import { copy, expectHgToVerify, fixture, inMemory, openOnDisk, run } from "./support.js"

const filelogsIn = (folder: string) =>
  readdirSync(join(folder, ".hg"), { recursive: true, encoding: "utf8" })
    .filter((name) => /data\/.*\.i$/.test(name) && !name.includes("undo."))
    // Mercurial leaves empty files.
    .filter((name) => statSync(join(folder, ".hg", name)).size > 0)
    .sort()

/** Strips on disk and in a packed copy, and compares both with `hg debugstrip`. */
const expectToStripAsMercurial = async (original: string, rev: number) => {
  const [theirs, plain, packed] = ["theirs", "plain", "packed"].map((name) => join(tempFolder(), name)) as [
    string,
    string,
    string
  ]
  for (const folder of [theirs, plain]) cpSync(original, folder, { recursive: true })
  await hg(theirs, "debugstrip", "--force", "--no-backup", "--hidden", "-r", `${rev}`, "--config", "lfs.usercache=null")
  await run(
    Effect.gen(function* () {
      const place = yield* inMemory
      yield* copy(original, place)
      for (const repository of [yield* openOnDisk(plain), yield* create(place)])
        yield* Effect.andThen(repository.strip(rev), expectSound(repository))
      yield* copy(place, packed)
    })
  )
  const stateOf = async (folder: string) => [
    await hg(folder, "log", "--hidden", "-T", "{rev} {node} {phase}\\n"),
    filelogsIn(folder)
  ]
  for (const folder of [plain, packed]) expect(await stateOf(folder), `at ${rev}`).toEqual(await stateOf(theirs))
  await expectHgToVerify(plain, packed)
}

describeNeeding(["hg"], "beside Mercurial", () => {
  it.each(["default", "no-generaldelta", "no-fncache", "lfs"])(
    "each strip of a %s repository leaves the same",
    async (name) => {
      const folder = await fixture(name)
      const length = await run(Effect.flatMap(openOnDisk(folder), (repository) => repository.length))
      for (let rev = 0; rev < length; rev += name === "default" ? 1 : 3) await expectToStripAsMercurial(folder, rev)
    }
  )

  it.each(["default", "lfs", "trees"])("a %s repository is read and verified after `censor`", async (name) => {
    const folder = await fixture(name)
    const where = (content: Uint8Array) => textOf(content).includes("secret")
    const { revisions } = await run(Effect.flatMap(openOnDisk(folder), (it) => it.censor("a.txt", { where })))
    expect(new Set(revisions.map(({ path }) => path))).toEqual(new Set(["a.txt", "src/renamed.txt"]))
    await run(Effect.flatMap(openOnDisk(folder), expectSound))
    const cat = (path: string) => hg(folder, "cat", "-r", "tip", path, "--config", "lfs.usercache=null")
    await expect(cat("src/renamed.txt")).rejects.toThrow("censored")
    expect(await cat("merged")).not.toBe("")
  })
})

describeNeeding(["hg", "shared"], "a strip of a real history", () => {
  it.each([3900, 4050])("at %i leaves what Mercurial's leaves", (rev) =>
    expectToStripAsMercurial(unpackSample("gitignore"), rev)
  )
})
