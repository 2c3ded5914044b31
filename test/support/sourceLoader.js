// Lets Node load the source itself. Vitest's own loader puts a getter behind every import, which makes hot code a third slower.
import { transform } from "esbuild"
import { readFile } from "node:fs/promises"
import { register } from "node:module"
import { env } from "node:process"
import { fileURLToPath, pathToFileURL } from "node:url"
import { isMainThread } from "node:worker_threads"

if (isMainThread) register(import.meta.url, { data: JSON.parse(env.REVLOG_TEST_ALIASES) })

let aliases

export const initialize = (pairs) =>
  void (aliases = pairs.map(([pattern, replacement]) => [new RegExp(pattern), replacement]))

export const resolve = (specifier, context, next) => {
  if (!context.parentURL?.endsWith(".ts")) return next(specifier, context)
  const alias = aliases.find(([pattern]) => pattern.test(specifier))
  return next(
    alias ? pathToFileURL(specifier.replace(...alias)).href : specifier.replace(/^(\..*)\.js$/, "$1.ts"),
    context
  )
}

export const load = async (url, context, next) => {
  if (!url.endsWith(".ts")) return next(url, context)
  const options = { loader: "ts", target: "node20.19", sourcemap: "inline", sourcefile: fileURLToPath(url) }
  const { code } = await transform(await readFile(fileURLToPath(url), "utf8"), options)
  return { format: "module", source: code, shortCircuit: true }
}
