/** Bundles the `revlog` command, so that it runs with nothing installed but Node. */
import { build, type Metafile, type Plugin } from "esbuild"
import { chmod, copyFile, readdir, readFile, rm, writeFile } from "node:fs/promises"
import { createRequire } from "node:module"
import { dirname, join } from "node:path"
import { fileURLToPath } from "node:url"

const root = fileURLToPath(new URL("..", import.meta.url))

// What the CommonJS among our dependencies expects: zstd-wasm finds its .wasm through `__dirname`.
const commonJsGlobals = `import { createRequire as __createRequire } from "node:module";
import { fileURLToPath as __fileURLToPath } from "node:url";
const require = __createRequire(import.meta.url), __dirname = __fileURLToPath(new URL(".", import.meta.url));`

/** @effect/cli imports these to read configuration files. We read none, but they do not say that they can be dropped. */
const dropUnusedParsers: Plugin = {
  name: "drop-unused-parsers",
  setup: (bundler) =>
    bundler.onResolve({ filter: /^(ini|toml|yaml)$/ }, ({ path }) => ({ path, external: true, sideEffects: false }))
}

const noticeOf = async (folder: string): Promise<string> => {
  const { license, name, version } = JSON.parse(await readFile(join(folder, "package.json"), "utf8"))
  const files = (await readdir(folder)).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file))
  const texts = await Promise.all(files.map((file) => readFile(join(folder, file), "utf8")))
  return [`${name} ${version} (${license})`, ...texts.map((text) => text.trim())].join("\n\n")
}

/** The licence of every package that has code in the bundle. */
const thirdPartyNotices = async ({ outputs }: Metafile): Promise<string> => {
  const folders = Object.values(outputs)
    .flatMap(({ inputs }) => Object.entries(inputs).filter(([, { bytesInOutput }]) => bytesInOutput > 0))
    .flatMap(([path]) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [])
  const notices = await Promise.all([...new Set(folders)].map((folder) => noticeOf(join(root, folder))))
  const zstd = await readFile(join(root, "packages/cli/zstd-notice.txt"), "utf8")
  const heading = "The revlog command holds code from these packages."
  return `${[heading, ...notices.sort(), zstd.trim()].join(`\n\n${"-".repeat(80)}\n\n`)}\n`
}

/** Writes `revlog.js` and the files that it loads into `outdir`, and returns the path of the command. */
export const bundleCli = async (outdir: string): Promise<string> => {
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: { revlog: "packages/cli/src/main.ts" },
    outdir,
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    mainFields: ["module", "main"],
    minify: true,
    metafile: true,
    legalComments: "none",
    banner: { js: `#!/usr/bin/env node\n${commonJsGlobals}` },
    plugins: [dropUnusedParsers],
    logLevel: "warning"
  })
  const zstd = dirname(createRequire(import.meta.url).resolve("@bokuweb/zstd-wasm"))
  await copyFile(join(zstd, "zstd.wasm"), join(outdir, "zstd.wasm"))
  await writeFile(join(outdir, "package.json"), `{ "type": "module" }\n`)
  await writeFile(join(outdir, "THIRD-PARTY-NOTICES.txt"), await thirdPartyNotices(metafile))
  const command = join(outdir, "revlog.js")
  await chmod(command, 0o755)
  return command
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const outdir = join(root, "packages/cli/dist")
  await rm(outdir, { recursive: true, force: true })
  await bundleCli(outdir)
}
