import { runCollect } from "#effect"
import { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { spawn } from "node:child_process"
import { createHash } from "node:crypto"
import { once } from "node:events"
import { mkdtempSync, readdirSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { setTimeout } from "node:timers/promises"
import { onTestFinished } from "vitest"
import { assert, beforeAll, it } from "vitest"
import { bundleForEach } from "../../../test/support/bundles.js"
import { tempFolder } from "../../../test/support/folders.js"
import { hgDump } from "../../../test/support/hg.js"
import { describeNeeding, projectRoot } from "../../../test/support/needs.js"
import { seeded } from "../../../test/support/random.js"
import { realStore } from "./support/stores.js"
import { labelOf, textFor } from "./support/texts.js"

const key = "data/a.i"
let nextProgram: () => string

beforeAll(async () => {
  const folder = mkdtempSync(join(tmpdir(), "revlog-child-"))
  nextProgram = await bundleForEach(`${projectRoot}packages/backend-fs/test/support/child.ts`, folder)
  return () => rmSync(folder, { recursive: true })
})

/** Resolves once the child has loaded. `prelude` is run by the shell that becomes the child. */
const start = async (args: Array<string>, prelude = ":") => {
  const child = spawn("sh", ["-c", `${prelude}; exec "$@"`, "sh", process.execPath, nextProgram(), ...args])
  onTestFinished(() => void child.kill("SIGKILL"))
  let [output, errors] = ["", ""]
  child.stdout.on("data", (part) => (output += part))
  child.stderr.on("data", (part) => (errors += part))
  const ended = once(child, "close").then(([status]) => ({ status, errors, lines: output.split("\n").slice(1, -1) }))
  const nextLine = () => Promise.race([once(child.stdout, "data"), ended])
  await nextLine()
  return { child, ended, nextLine, go: () => child.stdin.write("go") }
}

const using = <A, E>(root: string, use: (log: Revlog.Revlog) => Effect.Effect<A, E>) =>
  Effect.runPromise(Effect.provide(Effect.scoped(Effect.flatMap(Revlog.open(key), use)), realStore(root)))

/** The label of each revision of a revlog that verifies. */
const labelsIn = (root: string) =>
  using(root, (log) =>
    Effect.gen(function* () {
      assert.deepStrictEqual((yield* log.verify()).problems, [])
      return yield* runCollect(Stream.map(log.stream(), ({ text }) => labelOf(text)))
    })
  )

/** Says which lengths would cut a transaction in two. */
const halvesOf = (labels: Array<string>) => labels.flatMap((label, rev) => (label.endsWith("a") ? [rev + 1] : []))

const expectSound = async (root: string, acknowledged: Array<string>) => {
  const labels = await labelsIn(root)
  assert.includeMembers(labels, acknowledged)
  assert.strictEqual(new Set(labels).size, labels.length)
  for (const rev of halvesOf(labels)) assert.strictEqual(labels[rev], labels[rev - 1]!.replace(/a$/, "b"))
  assert.deepStrictEqual(readdirSync(join(root, "data")), ["a.d", "a.i"])
  const [rows] = await hgDump(join(root, key))
  assert.deepStrictEqual(
    rows!.map(({ sha256, hashOk }) => [sha256, hashOk]),
    labels.map((label) => [createHash("sha256").update(textFor(label)).digest("hex"), true])
  )
  return labels
}

describeNeeding(["hg"], "real processes, on Effect 3 and 4 by turns", () => {
  it("100 writers killed at random moments lose nothing that was acknowledged", async () => {
    const root = tempFolder()
    const random = seeded(100)
    const acknowledged: Array<string> = []
    let journalsLeft = 0
    // Two at a time, so that a lock is also broken by a writer that was waiting for it.
    const lane = async (name: string) => {
      for (let writer = 0; writer < 50; writer++) {
        const { child, ended, nextLine, go } = await start(["write", root, key, `${name}${writer}`])
        go()
        // The others are killed while they open, break a lock or recover.
        if (writer === 0 || random.chance(0.7)) await nextLine()
        await setTimeout(random.below(40))
        child.kill("SIGKILL")
        const { status, errors, lines } = await ended
        assert.deepStrictEqual([status, errors], [null, ""])
        acknowledged.push(...lines)
        if (readdirSync(join(root, "data")).includes("a.i~journal")) journalsLeft++
        if (writer % 5 === 0) assert.includeMembers(await labelsIn(root), lines)
      }
    }
    await Promise.all([lane("x"), lane("y")])
    assert.isAbove(journalsLeft, 0)
    await using(root, (log) =>
      Effect.forEach(Array(128).keys(), (n) => log.add(textFor(`last${n}`)), { concurrency: 128 })
    )
    await expectSound(root, acknowledged)
  })

  it("eight writers and two readers share a revlog across its split", async () => {
    const root = tempFolder()
    const readers = await Promise.all([1, 2].map((n) => start(["read", root, key, `r${n}`])))
    const writers = await Promise.all([1, 2, 3, 4, 5, 6, 7, 8].map((n) => start(["write", root, key, `w${n}`, "16"])))
    for (const { go } of [...readers, ...writers]) go()
    const written = await Promise.all(writers.map(({ ended }) => ended))
    for (const { child } of readers) child.stdin.end()
    const seen = await Promise.all(readers.map(({ ended }) => ended))
    for (const { status, errors } of [...written, ...seen]) assert.deepStrictEqual([status, errors], [0, ""])

    const labels = await expectSound(
      root,
      written.flatMap(({ lines }) => lines)
    )
    assert.strictEqual(labels.length, 8 * 24)
    for (const { lines } of seen) {
      const lengths = lines.map(Number)
      assert.deepStrictEqual(
        lengths,
        lengths.toSorted((a, b) => a - b)
      )
      assert.isEmpty(halvesOf(labels).filter((length) => lengths.includes(length)))
      assert.isTrue(lengths[0]! < 120 && lengths.at(-1)! > 130, "it read both before the split and after")
    }
  })

  it("a write that the kernel cuts short is a clear error, and the next one works", async () => {
    const root = tempFolder()
    // Node ignores the signal of this limit, so that the write fails.
    const limited = await start(["write", root, key, "limited"], "ulimit -f 50")
    limited.go()
    const { errors, lines } = await limited.ended
    assert.match(errors, /StoreFailure: .*a\.i would be larger than a file may be here/)
    assert.deepStrictEqual([await labelsIn(root), readdirSync(join(root, "data"))], [lines, ["a.i"]])
    const free = await start(["write", root, key, "free", "90"])
    free.go()
    await expectSound(root, [...lines, ...(await free.ended).lines])
  })
})
