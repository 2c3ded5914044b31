/** usage: pnpm sizes, after a build. The gzipped bytes that a page loads for core with the memory store. */
import { build, type Plugin } from "esbuild"
import { basename, join } from "node:path"
import { fileURLToPath } from "node:url"
import { gzipSync } from "node:zlib"
import { folderOf, type Major, majors, projectRoot } from "./workspace.js"

const program = (subpath: string): string => `
  import { MemoryStore } from "@revlog/backend-memory${subpath}"
  import { Revlog } from "@revlog/core${subpath}"
  import * as Effect from "effect/Effect"
  const program = Effect.gen(function* () {
    const log = yield* Revlog.open("list.i", { create: true })
    return yield* log.read((yield* log.add(new TextEncoder().encode("milk"))).node)
  })
  console.log(await program.pipe(Effect.scoped, Effect.provide(MemoryStore.layer), Effect.runPromise))`

/** Finds our packages as they were built, and Effect in the version of the lockfile. */
const fromWorkspace = (major: Major): Plugin => ({
  name: "from-workspace",
  setup: (bundler) =>
    bundler.onResolve({ filter: /^(effect|@revlog)\// }, ({ path, kind, pluginData }) => {
      if (pluginData) return undefined
      const effect = join(projectRoot, major === 3 ? "compat/v3" : ".")
      const resolveDir = path.startsWith("effect") ? effect : folderOf(path.split("/")[1]!)
      return bundler.resolve(path, { kind, resolveDir, pluginData: true })
    })
})

/** What the page starts with, and what each other part adds to those before it. */
export const bundleSizes = async (major: Major): Promise<Record<"start" | "zlib" | "unzstd" | "zstd", number>> => {
  const { metafile, outputFiles } = await build({
    stdin: { contents: program(major === 3 ? "" : "/v4"), resolveDir: projectRoot },
    plugins: [fromWorkspace(major)],
    // Not the project's own, whose paths lead to the source.
    tsconfigRaw: {},
    bundle: true,
    splitting: true,
    minify: true,
    format: "esm",
    outdir: "bundle",
    metafile: true,
    write: false
  })
  const counted = new Set<string>()
  const sizeFrom = (chunk: string): number => {
    if (counted.has(chunk)) return 0
    counted.add(chunk)
    const { contents } = outputFiles.find(({ path }) => basename(path) === basename(chunk))!
    const imports = metafile.outputs[chunk]!.imports.filter(({ kind }) => kind === "import-statement")
    return imports.reduce((size, { path }) => size + sizeFrom(path), gzipSync(contents).length)
  }
  const sizeOf = (entryPoint: RegExp): number =>
    Object.entries(metafile.outputs)
      .filter(([, output]) => entryPoint.test(output.entryPoint ?? ""))
      .reduce((size, [chunk]) => size + sizeFrom(chunk), 0)
  return {
    start: sizeOf(/stdin/),
    zlib: sizeOf(/zlib\.js$/),
    unzstd: sizeOf(/zstd\.js$|fzstd/),
    zstd: sizeOf(/zstd/)
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const major of majors) console.log(`Effect ${major}:`, await bundleSizes(major))
}
