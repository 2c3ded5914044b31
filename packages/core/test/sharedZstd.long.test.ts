// The zstd library has one state for a process, which an application may use too. So each case has its own process.
import { execFile } from "node:child_process"
import { promisify } from "node:util"
import { expect, it } from "vitest"
import { folderOf } from "../../../scripts/workspace.js"

const prelude = `
  import { setTimeout } from "node:timers/promises"
  import library from "@bokuweb/zstd-wasm"
  import { decompress } from "fzstd"
  import { loadWasmUnzstd, loadWasmZstd } from "./src/platform/engines/zstd.ts"
  const text = Uint8Array.from({ length: 100_000 }, (_, at) => (at * at) % 251)
  const isText = (bytes) => Buffer.compare(bytes, text) === 0
  // A second \`init\` returns before it has taken effect.
  const init = () => library.init().then(() => setTimeout(500))
`

const outputOf = async (program: string) => {
  const words = ["--import", "tsx", "--input-type=module", "--eval", prelude + program]
  const env = { ...process.env, TSX_TSCONFIG_PATH: "../../tsconfig.json" }
  return (await promisify(execFile)(process.execPath, words, { cwd: folderOf("core"), env })).stdout
}

it("an application that has used the zstd library goes on using it beside us", async () => {
  const output = await outputOf(`
    await init()
    library.compress(text)
    const zstd = await loadWasmZstd()
    await setTimeout(500)
    console.log(isText(decompress(zstd(text))), isText(decompress(library.compress(text))))
  `)
  expect(output).toBe("true true\n")
})

it("no wrong byte is read or written after an application has initialised the zstd library again", async () => {
  const output = await outputOf(`
    const [zstd, unzstd] = [await loadWasmZstd(), await loadWasmUnzstd()]
    const frame = zstd(text)
    unzstd(frame, text.length, 0)
    await init()
    console.log(isText(unzstd(frame, text.length, 0)), zstd(text) === text)
  `)
  expect(output).toBe("true true\n")
})
