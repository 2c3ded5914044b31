// What a user gets who follows the README, on each major of Effect.
import { readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { beforeAll, describe, expect, inject, it } from "vitest"
import { fixtureRepository } from "../../packages/core/test/support/fixtures.js"
import { libraries, type Major, majors } from "../../scripts/workspace.js"
import { tempFolder } from "../support/folders.js"
import { hgDump } from "../support/hg.js"
import { codeBlocks, pageText } from "../support/markdown.js"
import { describeNeeding, runtimes } from "../support/needs.js"
import { freshBucket, s3Env } from "../support/s3.js"
import { forMajor, readmeLine, run } from "./run.js"

const projectOf = (major: Major) => join(inject("home"), `effect${major}`)
const write = (major: Major, file: string, program: string) =>
  writeFileSync(join(projectOf(major), file), forMajor(major, program))

const example = codeBlocks("README.md")[0]!

/** Compiles and runs the README's example as it says, with one of its stores. */
const runExample = (major: Major, store: string, bucket = "my-bucket", env = process.env) => {
  expect(example).toContain("Effect.provide(stores.disk)")
  write(major, "main.ts", example.replace("stores.disk", `stores.${store}`).replace("my-bucket", bucket))
  return run(projectOf(major), ["sh", "-c", readmeLine("npx tsc --strict")], env)
}

describe.each(majors)("a new project on Effect %i", (major) => {
  const project = projectOf(major)

  it("has one Effect, and no peer that is wrong", async () => {
    const copies = JSON.parse(await run(project, ["npm", "query", "#effect"]))
    expect(copies).toMatchObject([{ version: expect.stringMatching(`^${major}\\.`) }])
    expect(await run(project, ["npm", "ls", "--all"])).toContain("@revlog/core")
  })

  it("runs the README's example in memory", async () => expect(await runExample(major, "memory")).toBe("milk\n"))

  it("runs it on disk, where the command finds what it wrote", async () => {
    expect(await runExample(major, "disk")).toBe("milk\n")
    expect(await run(project, ["npx", "revlog", "cat", "logs/list.i"])).toBe("milk\neggs\n")
  })

  describeNeeding(["s3"], "with a bucket", () => {
    it("runs it there", async () => expect(await runExample(major, "s3", await freshBucket(), s3Env())).toBe("milk\n"))
  })

  it("loads every entry point, and has its real types", async () => {
    const entries = [...libraries.map((name) => `${name}/v4`), "core/v4/layout", "core/v4/testing"]
    const result = major === 3 ? '{ Either as Result } from "effect/Either"' : '{ Result } from "effect/Result"'
    const program = `
      import { Delta, type ReadError, type Revlog } from "@revlog/core/v4"
      import type { Effect } from "effect/Effect"
      import type ${result}
      ${entries.map((entry, i) => `export * as e${i} from "@revlog/${entry}"`).join("\n")}
      export const patched: Result<Uint8Array, Delta.BadDelta> = Delta.apply(new Uint8Array(), new Uint8Array())
      export const right = (log: Revlog.Revlog): Effect<Uint8Array, ReadError> => log.read(0)
      // @ts-expect-error
      export const wrong = (log: Revlog.Revlog): Effect<Uint8Array> => log.read(0)`
    write(major, "entries.ts", program)
    expect(await run(project, ["sh", "-c", "npx tsc --strict entries.ts && node entries.js"])).toBe("")
  })

  it("gets the error that the README names for the other major's import", async () => {
    const wrong = major === 4 ? "@revlog/core" : "@revlog/core/v4"
    const code = await run(project, ["node", "-e", `import("${wrong}").catch(({ code }) => console.log(code))`])
    expect(code).toMatch(/^ERR_\w+\n$/)
    expect(pageText("README.md")).toContain(code.trim())
  })
})

describeNeeding(["runtimes", "s3", "hg"], "a longer job", () => {
  const commands = {
    "this Node": [process.execPath],
    "the newest Node": [runtimes.node],
    Bun: [runtimes.bun, "--no-install"],
    Deno: [runtimes.deno, "run", "--allow-all", "--no-lock"]
  }
  const env = () => ({ ...s3Env(), DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" })
  const jobs = async (major: Major, runtime: keyof typeof commands, ...args: Array<string>) => {
    const reports = JSON.parse(await run(projectOf(major), [...commands[runtime], "job.js", ...args], env()))
    for (const report of reports) {
      expect(report.problems).toEqual([])
      expect(report.read).toEqual(expect.arrayContaining(report.added))
    }
    return reports
  }

  beforeAll(() => {
    for (const major of majors) write(major, "job.js", readFileSync(new URL("job.js", import.meta.url), "utf8"))
  })

  const runs = majors.flatMap((major) =>
    Object.keys(commands).map((runtime) => [runtime as keyof typeof commands, major] as const)
  )
  it.each(runs)("runs on %s with Effect %i, in every store", async (runtime, major) => {
    const folder = tempFolder()
    const places = `disk=${folder},memory,s3=${await freshBucket()}`
    const reports = await jobs(major, runtime, places, fixtureRepository("zstd"))
    expect(reports).toHaveLength(3)
    for (const report of reports) {
      expect(report.read).toHaveLength(80)
      expect(report).toMatchObject({ copied: { added: 7 }, unbundled: [7, 7], mirrorProblems: [] })
    }
    const [rows] = await hgDump(join(folder, "a.i"))
    expect(rows).toMatchObject(reports[0].read.map((sha256: string) => ({ sha256, hashOk: true })))
  })

  it.each(["disk", "s3"])(
    "on %s, each major adds to a revlog while the other does, and carries on its mirror",
    async (store) => {
      const place = `${store}=${store === "s3" ? await freshBucket() : tempFolder()}`
      const job = async (major: Major, ...args: Array<string>) =>
        (await jobs(major, "the newest Node", place, ...args))[0]
      const both = await Promise.all(majors.map((major) => job(major)))
      const repository = fixtureRepository("zlib")
      const first = await job(3, repository)
      expect(first.read.toSorted()).toEqual([...both, first].flatMap(({ added }) => added).sort())
      for (const major of [4, 3] as const) {
        const { copied, mirrorProblems } = await job(major, repository)
        expect({ ...copied, mirrorProblems }).toMatchObject({
          changesets: 6,
          bytes: 0,
          changes: [],
          mirrorProblems: []
        })
      }
    }
  )
})
