import * as Effect from "effect/Effect"
import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs"
import { describe, expect, it } from "vitest"
import { tempFolder } from "../../../test/support/folders.js"
import { listFolder } from "../src/folders/listFolder.js"

describe("a file that listFolder has found", () => {
  const failureAfter = async (change: (root: string) => void) => {
    const root = tempFolder()
    for (const folder of ["work/sub", "outside"]) {
      mkdirSync(`${root}/${folder}`, { recursive: true })
      writeFileSync(`${root}/${folder}/file`, folder)
    }
    const [file] = await Effect.runPromise(listFolder(`${root}/work`, 100))
    change(root)
    return (await Effect.runPromise(Effect.flip(file!.read))).message
  }

  it.each(["/file", ""])("is not read through a link that has taken the place of sub%s", async (rest) => {
    const message = await failureAfter((root) => {
      renameSync(`${root}/work/sub${rest}`, `${root}/moved`)
      symlinkSync(`${root}/outside${rest}`, `${root}/work/sub${rest}`)
    })
    expect(message).toContain("work/sub/file was replaced")
  })

  it("is a failure once it is gone", async () => {
    expect(await failureAfter((root) => rmSync(`${root}/work/sub/file`))).toContain("no such file")
  })
})
