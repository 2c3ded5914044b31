import { join } from "node:path"
import ts from "typescript"
import { expect, it } from "vitest"
import { projectOf } from "../scripts/compiler.js"
import { libraries, projectRoot } from "../scripts/workspace.js"

it("every export has a doc comment", () => {
  const { options } = projectOf(4)
  const entryPoints = [
    ...libraries.map((name) => [`@revlog/${name}`, [`packages/${name}/src/index.ts`]] as const),
    ...Object.entries(options.paths!).filter(([name]) => name.startsWith("@revlog/core/v4/"))
  ]
  const program = ts.createProgram(
    entryPoints.map(([, [path]]) => join(projectRoot, path!)),
    options
  )
  const checker = program.getTypeChecker()

  const exportsOf = (name: string, module: ts.Symbol): Array<{ name: string; isDocumented: boolean }> =>
    checker.getExportsOfModule(module).flatMap((exported) => {
      const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported
      if (symbol.declarations!.some(ts.isSourceFile)) return exportsOf(`${name} ${exported.name}`, symbol)
      return { name: `${name} ${exported.name}`, isDocumented: symbol.getDocumentationComment(checker).length > 0 }
    })
  const all = entryPoints.flatMap(([name, [path]]) =>
    exportsOf(name, checker.getSymbolAtLocation(program.getSourceFile(join(projectRoot, path!))!)!)
  )

  expect(all.map(({ name }) => name)).toContain("@revlog/core Revlog open")
  expect(all.filter(({ isDocumented }) => !isDocumented).map(({ name }) => name)).toEqual([])
})
