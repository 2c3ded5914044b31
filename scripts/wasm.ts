/** usage: pnpm wasm [--check]. Compiles `packages/core/wasm` into a module of core, or checks that this was done. */
import asc from "assemblyscript/asc"
import binaryen from "assemblyscript/binaryen"
import { readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { folderOf } from "./workspace.js"

const target = join(folderOf("core"), "src/platform/wasm/binary.ts")
const flags = ["-O3", "--runtime", "stub", "--enable", "simd", "--noAssert", "--use", "abort=", "--outFile", "binary"]

let binary: Uint8Array = new Uint8Array()
const { error } = await asc.main(["index.ts", "--baseDir", join(folderOf("core"), "wasm"), ...flags], {
  stderr: process.stderr,
  writeFile: (_, contents) => void (binary = contents as Uint8Array)
})
if (error) throw error

// Node 20 inlines nothing itself, and in the inner loops a call costs more than what it calls.
const module = binaryen.readBinary(binary)
module.setFeatures(
  binaryen.Features.SIMD128 | binaryen.Features.BulkMemory | binaryen.Features.BulkMemoryOpt | binaryen.Features.SignExt
)
binaryen.setAlwaysInlineMaxSize(80)
module.optimize()

// As text, so that it survives any bundler.
const text = `/** Made by \`pnpm wasm\` from \`packages/core/wasm\`. In base 64. */
export const binary: string = \`
${Buffer.from(module.emitBinary())
  .toString("base64")
  .replace(/.{120}/g, "$&\n")}\`
`
if (!process.argv.includes("--check")) writeFileSync(target, text)
else if (readFileSync(target, "utf8") !== text) throw new Error(`${target} is out of date. Run "pnpm wasm".`)
