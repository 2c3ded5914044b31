// Copying and verifying while Mercurial writes, at each moment that a hook or a call of ours can pick.
import { resultOf } from "#effect"
import * as Result from "#effect/Result"
import { withFaults } from "@revlog/core/testing"
import type { Place } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { appendFileSync, cpSync, existsSync, mkdirSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { setTimeout as sleep } from "node:timers/promises"
import { expect, it } from "vitest"
import { tempFolder } from "../../../test/support/folders.js"
import { hg } from "../../../test/support/hg.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { seeded } from "../../../test/support/random.js"
import { textOf } from "../../../test/support/text.js"
import { copy, copyOf, expectHgToVerify, filesIn, onDisk, openOnDisk, run, verify } from "./support.js"

const evolution = ["--config", "experimental.evolution=all"]
const stateOf = (folder: string) => hg(folder, ...evolution, "log", "-T", "{desc} {phase} {bookmarks};")

/** A public changeset, and a secret one with the active bookmark. The working copy has changes. */
const makeSource = async (...config: Array<string>) => {
  const folder = tempFolder()
  await hg(folder, "init", ...config)
  for (const [file, phase] of [
    ["base", "public"],
    ["private", "secret"]
  ] as const) {
    writeFileSync(join(folder, file), seeded(1).bytes(100_000))
    await hg(folder, "commit", "-Am", file, "--config", `phases.new-commit=${phase}`)
  }
  await hg(folder, "bookmark", "work")
  // Enough to split its filelog.
  appendFileSync(join(folder, "private"), seeded(2).bytes(50_000))
  writeFileSync(join(folder, "new"), "new")
  await hg(folder, "add", "new")
  return folder
}

const cloneOf = (folder: string) => {
  const clone = tempFolder()
  cpSync(folder, clone, { recursive: true, verbatimSymlinks: true })
  return clone
}

/** Runs `act` before call number `at` to the store, and says whether there was such a call. */
const interrupting = (folder: string, at: number, act: () => Promise<unknown>) => {
  const state = { calls: 0, hasActed: () => state.calls > at }
  const place = Effect.map(onDisk(folder), (place): Place => ({
    ...place,
    store: withFaults(place.store, {
      before: () => (state.calls++ === at ? Effect.asVoid(Effect.promise(act)) : Effect.void)
    })
  }))
  return { ...state, place }
}

/** Holds a Mercurial command up, just after its call of a function, until `use` is done. Then it goes on, or dies. */
const pausing = async (
  folder: string,
  call: string,
  args: Array<string>,
  use: () => Promise<unknown>,
  dies = false
) => {
  const signals = tempFolder()
  const [module, owner, name] = call.split(".")
  writeFileSync(
    join(signals, "pause.py"),
    `import os, time
from mercurial import ${module}
def uisetup(ui):
    original = ${module}.${owner}.${name}
    def paused(*args, **options):
        result = original(*args, **options)
        open("${signals}/paused", "w").close()
        if ${dies ? "True" : "False"}:
            os._exit(9)
        while not os.path.exists("${signals}/go"):
            time.sleep(0.01)
        return result
    ${module}.${owner}.${name} = paused
`
  )
  let hasEnded = false
  const command = hg(folder, "--config", `extensions.pause=${signals}/pause.py`, ...args)
    .then(
      () => 0,
      ({ code }) => code
    )
    .finally(() => (hasEnded = true))
  while (!hasEnded && (dies || !existsSync(join(signals, "paused")))) await sleep(10)
  try {
    expect(existsSync(join(signals, "paused"))).toBe(true)
    await use()
  } finally {
    writeFileSync(join(signals, "go"), "")
    expect(await command).toBe(dies ? 9 : 0)
  }
}

const amend = ["commit", "--amend", "-m", "amended"]
const commands: Record<string, Array<string>> = {
  "a secret commit": ["commit", "-m", "more"],
  "an amend with markers": [...evolution, ...amend],
  "an amend that strips": amend,
  "a strip": ["debugstrip", "--force", "-r", "1"]
}

describeNeeding(["hg"], "beside Mercurial", () => {
  it.each(Object.entries(commands))(
    "a copy is of one moment, or leaves nothing, with %s at any point",
    async (_, args) => {
      const original = await makeSource()
      const after = cloneOf(original)
      await hg(after, ...args)
      const states = [await stateOf(original), await stateOf(after)]
      const seen = new Set<string>()
      for (let at = 0; ; at += 6) {
        const [source, target] = [cloneOf(original), tempFolder()]
        const { place, hasActed } = interrupting(source, at, () => hg(source, ...args))
        const outcome = await run(resultOf(Effect.flatMap(place, (from) => copy(from, target))))
        if (!hasActed()) break
        if (Result.isSuccess(outcome)) {
          expect(Result.successOf(outcome)).toMatchObject({ sourceProblems: [] })
          expect(await run(verify(target))).toMatchObject({ problems: [], warnings: [] })
          seen.add(await stateOf(target))
        } else {
          expect(Result.failureOf(outcome)._tag).toBe("SourceChanged")
          expect([...filesIn(target).keys()]).toEqual([])
        }
      }
      expect(states).toEqual(expect.arrayContaining([...seen]))
      expect(seen).toContain(states[1])
    }
  )

  it.each(Object.entries(commands))("verify finds no problem with %s at any point", async (_, args) => {
    const original = await makeSource()
    for (let at = 0; ; at += 4) {
      const source = cloneOf(original)
      const { place, hasActed } = interrupting(source, at, () => hg(source, ...args))
      expect(await run(Effect.flatMap(place, verify)), `at ${at}`).toMatchObject({ problems: [], warnings: [] })
      if (!hasActed()) return expect(at).toBeGreaterThan(10)
    }
  })

  const pauses = ["filelog.filelog.add", "obsolete.obsstore.add", "changelog.changelog._finalize"]
  it.each(pauses)("an amend that is held up after %s is neither copied nor judged", async (call) => {
    const source = await makeSource()
    const before = await stateOf(source)
    await pausing(source, call, [...evolution, ...amend], async () => {
      expect(await run(verify(source))).toMatchObject({ problems: [], warnings: [{ reason: "Lock" }] })
      const target = await copyOf(source)
      expect(await stateOf(target)).toBe(before)
      await expectHgToVerify(target)
    })
  })

  it.each(pauses)("an amend that died after %s is not copied, and verify says only what mends it", async (call) => {
    const source = await makeSource()
    const before = await stateOf(source)
    await pausing(source, call, [...evolution, ...amend], async () => {}, true)
    expect(await stateOf(await copyOf(source))).toBe(before)
    const { problems, warnings } = await run(verify(source))
    expect([...problems, ...warnings]).toMatchObject([
      { reason: "Journal", detail: expect.stringContaining('"hg recover"') }
    ])
    await hg(source, "recover")
    expect((await run(verify(source))).problems).toEqual([])
  })

  it("a copy waits for the transactions of one command", async () => {
    const source = await makeSource()
    let copying: Promise<string> | undefined
    await pausing(source, "localrepo.localrepository.transaction", amend, async () => {
      copying = copyOf(source)
      await sleep(100)
    })
    expect(await stateOf(await copying!)).toBe(await stateOf(source))
  })
})

describeNeeding(["hg"], "what real histories hold", () => {
  it.each([[[]], [["--config", "format.usefncache=no"]]])(
    "paths with spare slashes are read, verified and copied, with %j",
    async (config) => {
      const [folder, script] = [tempFolder(), join(tempFolder(), "paths.py")]
      const paths = ["/top", "gui//main", `gui//${"x".repeat(130)}`, `gui//${"y".repeat(109)}`]
      writeFileSync(
        script,
        `from mercurial import context, registrar
cmdtable = {}
command = registrar.command(cmdtable)
@command(b"addpaths", [], b"")
def addpaths(ui, repo, *paths):
    text = lambda repo, change, path: context.memfilectx(repo, change, path, path)
    with repo.lock():
        repo.commitctx(context.memctx(repo, [repo[b"tip"].node(), None], b"add", paths, text, b"test"))
@command(b"readpaths", [], b"")
def readpaths(ui, repo, *paths):
    ui.write(b" ".join(repo[b"tip"][path].data() for path in paths))
`
      )
      await hg(folder, "init", ...config)
      await hg(folder, "--config", `extensions.paths=${script}`, "addpaths", ...paths)
      const target = await copyOf(folder)
      for (const each of [folder, target]) {
        expect(await run(verify(each))).toMatchObject({ files: 4, problems: [], warnings: [] })
        const texts = await run(
          Effect.flatMap(openOnDisk(each), (it) => Effect.forEach(paths, (path) => it.readFile("tip", path)))
        )
        expect(texts.map(textOf)).toEqual(paths)
      }
      expect(await hg(target, "--config", `extensions.paths=${script}`, "readpaths", ...paths)).toBe(paths.join(" "))
    }
  )

  it("a subrepository is named, and blobs are fetched as our messages say", async () => {
    const [origin, clone, caches] = [tempFolder(), tempFolder(), tempFolder()]
    const settings = ["extensions.largefiles=", `largefiles.usercache=${caches}/one`].flatMap((it) => ["--config", it])
    await hg(origin, "init")
    mkdirSync(join(origin, "vendor lib"))
    await hg(join(origin, "vendor lib"), "init")
    writeFileSync(join(origin, ".hgsub"), "# none = yet\nvendor lib = vendor lib\n[subpaths]\nfrom = to\n")
    writeFileSync(join(origin, "large"), "large")
    await hg(origin, ...settings, "add", "--large", "large")
    await hg(origin, ...settings, "commit", "-Am", "first")
    expect((await run(copy(origin, tempFolder()))).omitted).toMatchObject([
      { kind: "Subrepository", name: "vendor lib" }
    ])

    const elsewhere = [...settings, "--config", `largefiles.usercache=${caches}/other`]
    await hg(origin, ...elsewhere, "clone", "-U", "--pull", ".", clone)
    expect((await run(copy(clone, tempFolder()))).sourceProblems[0]!.detail).toContain(`"hg lfpull -r 'all()'"`)
    await hg(clone, ...elsewhere, "lfpull", "-r", "all()")
    expect((await run(copy(clone, tempFolder()))).sourceProblems).toEqual([])
  })
})
