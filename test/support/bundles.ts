import { build, type Plugin } from "esbuild"
import { realpathSync } from "node:fs"
import { createRequire } from "node:module"
import { join } from "node:path"
import { type Major, majors, tsconfigOf } from "../../scripts/workspace.js"

/** The major of Effect that this test runs on. */
export const major = Number(process.env.REVLOG_TEST_EFFECT) as Major

/** A module with a binary must stay where it is installed. */
const keepingNative: Plugin = {
  name: "keeping-native",
  setup: (bundler) =>
    bundler.onResolve({ filter: /^better-sqlite3$/ }, ({ path, importer }) => ({
      path: createRequire(realpathSync(importer)).resolve(path),
      external: true
    }))
}

/** Makes a program of the tests into one file in `folder`, on one major of Effect, and gives its path. */
export const bundleFor = async (major: Major, entryPoint: string, folder: string) => {
  const outfile = join(folder, `effect${major}.mjs`)
  await build({
    entryPoints: [entryPoint],
    outfile,
    tsconfig: tsconfigOf(major),
    bundle: true,
    plugins: [keepingNative],
    minify: true,
    platform: "node",
    format: "esm",
    mainFields: ["module", "main"],
    banner: { js: 'const require = process.getBuiltinModule("module").createRequire(import.meta.url);' }
  })
  return outfile
}

/** Gives the program on each major in turn, so that any two processes in a row differ. */
export const bundleForEach = async (entryPoint: string, folder: string) => {
  const programs = await Promise.all(majors.map((major) => bundleFor(major, entryPoint, folder)))
  let started = 0
  return () => programs[started++ % programs.length]!
}
