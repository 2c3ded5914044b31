import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { afterAll, beforeAll, describe, expect, it } from "vitest"
import { folderOf, libraries, projectRoot } from "../../scripts/workspace.js"
import { codeBlocks } from "../support/markdown.js"
import { describeNeeding } from "../support/needs.js"
import { freshBucket, s3Env } from "../support/s3.js"
import { npmInstall, run } from "./run.js"

const packages = [...libraries, "cli"]
const project = mkdtempSync(join(tmpdir(), "revlog-user-"))
const tarballOf = (name: string) => join(project, `${name}.tgz`)
const tool = (name: string) => join(projectRoot, "node_modules/.bin", name)

beforeAll(async () => {
  for (const name of packages) await run(folderOf(name), ["npx", "-y", "pnpm@10", "pack", "--out", tarballOf(name)])
  writeFileSync(join(project, "package.json"), JSON.stringify({ type: "module" }))
  await npmInstall(project, ...packages.map(tarballOf), "effect@3", "@effect/platform-node@0.108")
})
afterAll(() => rmSync(project, { recursive: true }))

describe.each(packages)("the tarball of %s", (name) => {
  it("passes publint", async () => {
    expect(await run(project, [tool("publint"), "--strict", tarballOf(name)])).toContain("All good")
  })

  it("has a README and the licence, and no tests", () => {
    const files = readdirSync(join(project, "node_modules/@revlog", name))
    expect(files).toEqual(expect.arrayContaining(["README.md", "LICENSE", "dist"]))
    expect(files).not.toContain("test")
  })
})

describe.each(libraries)("the library %s", (name) => {
  it("has types that resolve", async () => {
    expect(await run(project, [tool("attw"), "--profile", "esm-only", tarballOf(name)])).toContain(`@revlog/${name}`)
  })

  it("has source maps that lead to its source, and effect as a peer", () => {
    const folder = join(project, "node_modules/@revlog", name)
    const json = (file: string) => JSON.parse(readFileSync(join(folder, file), "utf8"))
    for (const map of ["index.js.map", "index.d.ts.map"]) {
      expect(existsSync(join(folder, "dist", json(`dist/${map}`).sources[0]))).toBe(true)
    }
    expect(json("package.json").peerDependencies).toHaveProperty("effect")
  })
})

/** Runs the README's example with another of its layers. */
const runExample = async (layer: string, bucket = "my-bucket", env = process.env) => {
  const example = codeBlocks("README.md")[0]!
  expect(example).toContain("Effect.provide(stores.disk)")
  writeFileSync(
    join(project, "example.js"),
    example.replace("stores.disk", `stores.${layer}`).replace("my-bucket", bucket)
  )
  return run(project, [process.execPath, "example.js"], env)
}

describe("in a new project", () => {
  it("the README's example runs in memory", async () => expect(await runExample("memory")).toBe("milk\n"))

  it("it runs on disk, where the command finds what it wrote", async () => {
    expect(await runExample("disk")).toBe("milk\n")
    expect(await run(project, ["node_modules/.bin/revlog", "cat", "logs/list.i"])).toBe("milk\neggs\n")
  })

  it("every entry point loads, and compiles with the example", async () => {
    const entries = [...libraries, "core/layout", "core/testing"].map(
      (name, i) => `export * as e${i} from "@revlog/${name}"\n`
    )
    for (const ending of ["js", "ts"]) writeFileSync(join(project, `entries.${ending}`), entries.join(""))
    writeFileSync(join(project, "example.ts"), codeBlocks("README.md")[0]!)
    const options = ["--strict", "--noEmit", "--skipLibCheck", "--module", "nodenext", "--target", "es2022"]
    expect(await run(project, [process.execPath, "entries.js"])).toBe("")
    expect(await run(project, [tool("tsc"), ...options, "entries.ts", "example.ts"])).toBe("")
  })
})

describeNeeding(["s3"], "in a new project, with a bucket", () => {
  it("the README's example runs", async () =>
    expect(await runExample("s3", await freshBucket(), s3Env())).toBe("milk\n"))
})
