/** One run of tsc over all the libraries, whose output is then dealt out to `dist/v3` or `dist/v4` of each. */
import { mkdirSync, writeFileSync } from "node:fs"
import { dirname, join, posix } from "node:path"
import ts from "typescript"
import { projectOf, report } from "./compiler.js"
import { folderOf, libraries, type Major, projectRoot } from "./workspace.js"

/** What tsc makes of each source, by paths from the project's root, as if it lay beside that source. */
const compile = (major: Major): Map<string, string> => {
  const { fileNames, options } = projectOf(major)
  const sources = fileNames.filter((file) => libraries.some((name) => file.includes(`/packages/${name}/src/`)))
  const emitting = {
    ...options,
    noEmit: false,
    declaration: true,
    stripInternal: true,
    declarationMap: true,
    sourceMap: true
  }
  const program = ts.createProgram(sources, emitting)
  const outputs = new Map<string, string>()
  const { diagnostics } = program.emit(undefined, (file, text) => outputs.set(file.slice(projectRoot.length), text))
  if (!report([...ts.getPreEmitDiagnostics(program), ...diagnostics]))
    throw new Error(`The libraries do not compile on Effect ${major}.`)
  return outputs
}

/** What an installed package must say for `specifier`, in its `file` under the build's folder. */
const installedName = (specifier: string, file: string, major: Major): string => {
  if (specifier.startsWith("#effect")) {
    const path = posix.relative(posix.dirname(file), `compat/${posix.basename(specifier.slice(1))}.js`)
    return path.startsWith(".") ? path : `./${path}`
  }
  // A package has one `imports` for both builds.
  if (specifier.startsWith("#")) return `#v${major}/${specifier.slice(1)}`
  if (specifier.startsWith("@revlog/"))
    return specifier.replace(/^(@revlog\/[\w-]+)(\/v4)?/, major === 3 ? "$1" : "$1/v4")
  if (specifier.startsWith(".") && posix.join(posix.dirname(file), specifier).startsWith(".."))
    throw new Error(`${file} imports ${specifier}, which is outside its package. Give its export a type.`)
  return specifier
}

const withInstalledNames = (text: string, file: string, major: Major): string =>
  ts.preProcessFile(text).importedFiles.reduceRight(
    // Each position is that of the opening quote.
    (text, { fileName, pos }) =>
      text.slice(0, pos + 1) + installedName(fileName, file, major) + text.slice(pos + 1 + fileName.length),
    text
  )

const withSourceIn = (map: string, file: string): string => {
  const parsed: { readonly sources: [string] } = JSON.parse(map)
  const folder = posix.dirname(file)
  const source = posix.relative(posix.join("dist/v0", folder), posix.join("src", folder, parsed.sources[0]))
  return JSON.stringify({ ...parsed, sources: [source] })
}

export const compileLibraries = (major: Major): void => {
  const outputs = compile(major)
  for (const name of libraries) {
    const files = new Map<string, string>()
    const source = `packages/${name}/src/`
    for (const [path, text] of outputs) {
      const file = path.slice(source.length)
      if (path.startsWith(source))
        files.set(file, file.endsWith(".map") ? withSourceIn(text, file) : withInstalledNames(text, file, major))
    }
    // Each package gets its own copy of the parts of `#effect` that it uses, so that they are in nobody's API.
    for (const [used] of [...files.values()].join().matchAll(/(?<=\/compat\/)\w+(?=\.js")/g)) {
      for (const ending of [".js", ".d.ts"]) {
        const text = outputs.get(`compat/v${major}/${used}${ending}`)!
        files.set(`compat/${used}${ending}`, text.replace(/\/\/# sourceMappingURL.*/, ""))
      }
    }
    for (const [file, text] of files) {
      const path = join(folderOf(name), `dist/v${major}`, file)
      mkdirSync(dirname(path), { recursive: true })
      writeFileSync(path, text)
    }
  }
}
