import * as Effect from "effect/Effect"
import type * as NodeFs from "node:fs"
import { chmodSync, mkdirSync, readdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs"
import { describe, expect, it, onTestFinished, vi } from "vitest"
import { tempFolder } from "../../../test/support/folders.js"
import { DiskFolder } from "../src/internal/folder/DiskFolder.js"

vi.mock("node:fs", async (original) => {
  const fs = await original<typeof NodeFs>()
  return { ...fs, chmodSync: vi.fn(fs.chmodSync), symlinkSync: vi.fn(fs.symlinkSync) }
})

// Test files share their modules, and another may have loaded this one with the real `node:fs`.
vi.resetModules()
const { kindsKept } = await import("../src/internal/folder/kindsKept.js")

describe("a file that was listed", () => {
  const readAfter = async (change: (root: string) => void) => {
    const root = tempFolder()
    for (const folder of ["work/sub", "outside"]) {
      mkdirSync(`${root}/${folder}`, { recursive: true })
      writeFileSync(`${root}/${folder}/file`, folder)
    }
    const folder = await Effect.runPromise(DiskFolder.open(`${root}/work`, 100))
    expect(await Effect.runPromise(folder.entries("sub/"))).toMatchObject([{ name: "file", kind: "file" }])
    change(root)
    const found = await Effect.runPromise(folder.read("sub/file"))
    return found && `${found.kind} ${Buffer.from(found.content)}`.replace(root, "")
  }

  it.each([
    ["sub/file", "outside/file", "symlink /outside/file"],
    ["sub", "outside", undefined]
  ])("is not read through a link that has taken the place of %s", async (path, target, expected) => {
    const found = await readAfter((root) => {
      renameSync(`${root}/work/${path}`, `${root}/moved`)
      symlinkSync(`${root}/${target}`, `${root}/work/${path}`)
    })
    expect(found).toBe(expected)
  })

  it("is read as it is now, and is absent once it is gone", async () => {
    expect(await readAfter((root) => renameSync(`${root}/outside/file`, `${root}/work/sub/file`))).toBe("file outside")
    expect(await readAfter((root) => rmSync(`${root}/work/sub/file`))).toBeUndefined()
  })

  it("is a failure if the whole folder is gone, which is no removal of its files", () =>
    expect(readAfter((root) => rmSync(`${root}/work`, { recursive: true }))).rejects.toThrow("no such file"))
})

describe("the kind to record", () => {
  const kindsIn = (root: string) => {
    const kindOf = kindsKept(`${root}/`, new Set())
    const kinds = [
      kindOf("file", "executable"),
      kindOf("file", "symlink"),
      kindOf("executable", "file"),
      kindOf("executable", undefined)
    ]
    expect(readdirSync(root)).toEqual([])
    return kinds
  }

  it("is the one on disk, where the file system can tell", () =>
    expect(kindsIn(tempFolder())).toEqual(["file", "file", "executable", "executable"]))

  it("is the one that was recorded, where it has no executable bits and no links", () => {
    onTestFinished(() => void vi.resetAllMocks())
    vi.mocked(chmodSync).mockImplementation(() => {})
    vi.mocked(symlinkSync).mockImplementation(() => expect.unreachable("EPERM"))
    expect(kindsIn(tempFolder())).toEqual(["executable", "symlink", "file", "file"])
  })
})
