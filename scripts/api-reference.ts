/** usage: pnpm reference [--check]. Writes docs/api from the doc comments, or fails if that is out of date. */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { format, resolveConfig } from "prettier"
import ts from "typescript"
import { projectOf } from "./compiler.js"
import { folderOf, libraries, projectRoot } from "./workspace.js"

const entryPoints = [
  ...libraries.map((name) => ({ page: name, specifier: `${name}/v4`, file: join(folderOf(name), "src/index.ts") })),
  { page: "core-layout", specifier: "core/v4/layout", file: join(folderOf("core"), "src/Layout.ts") },
  { page: "core-testing", specifier: "core/v4/testing", file: join(folderOf("core"), "src/testing/index.ts") }
]

const program = ts.createProgram(
  entryPoints.map(({ file }) => file),
  projectOf(4).options
)
const checker = program.getTypeChecker()

const summaryOf = (symbol: ts.Symbol): string => ts.displayPartsToString(symbol.getDocumentationComment(checker))

const tagsOf = (symbol: ts.Symbol, name: string): Array<string> =>
  symbol.getJsDocTags(checker).flatMap((tag) => (tag.name === name ? [ts.displayPartsToString(tag.text)] : []))

const isPublic = (symbol: ts.Symbol): boolean => tagsOf(symbol, "internal").length === 0

const isOurs = ({ declarations = [] }: ts.Symbol): boolean =>
  declarations.some((node) => !node.getSourceFile().fileName.includes("node_modules"))

const typeFormat = ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope

/** The compiler spells out brands and default type arguments, which the source leaves implicit. */
const typeOf = (symbol: ts.Symbol): string =>
  checker
    .typeToString(checker.getTypeOfSymbol(symbol), undefined, typeFormat)
    .replace(/string & Brand<"(\w+)">/g, "$1")
    .replaceAll("<ArrayBufferLike>", "")
    .replace(/(, never)+>/g, ">")

const withComment = (symbol: ts.Symbol, line: string): string => {
  const lines = summaryOf(symbol).split("\n")
  if (lines.length > 1) return `/**\n${lines.map((text) => ` * ${text}\n`).join("")} */\n${line}`
  return lines[0] ? `/** ${lines[0]} */\n${line}` : line
}

/** The members that a declaration shows: its own for an interface, the fields of an error, the statics of a service. */
const membersOf = (symbol: ts.Symbol, node: ts.Declaration): Array<ts.Symbol> => {
  if (ts.isInterfaceDeclaration(node))
    return node.members.flatMap(({ name }) => (name && checker.getSymbolAtLocation(name)) ?? [])
  if (!ts.isClassDeclaration(node)) return []
  const instance = checker.getDeclaredTypeOfSymbol(symbol)
  const owner = instance.getProperty("_tag") ? instance : checker.getTypeOfSymbol(symbol)
  return owner.getProperties().filter((member) => isOurs(member) && member.name !== "message")
}

const declarationOf = (symbol: ts.Symbol, node: ts.Declaration, members: ReadonlyArray<ts.Symbol>): string => {
  const block = (head: string, lineOf: (member: ts.Symbol) => string): string =>
    `${head} {\n${members.map((member) => withComment(member, lineOf(member))).join("\n")}\n}`
  if (ts.isTypeAliasDeclaration(node)) return node.getText().replace("export ", "")
  if (ts.isInterfaceDeclaration(node)) {
    const head = node.getSourceFile().text.slice(node.getStart(), node.members.pos - 1)
    return block(head.replace("export ", ""), (member) => member.valueDeclaration!.getText())
  }
  if (!ts.isClassDeclaration(node)) return `const ${symbol.name}: ${typeOf(symbol)}`
  if (!checker.getDeclaredTypeOfSymbol(symbol).getProperty("_tag"))
    return block(
      `class ${symbol.name} ${node.heritageClauses?.[0]?.getText() ?? ""}`,
      (it) => `static ${it.name}: ${typeOf(it)}`
    )
  const optional = (member: ts.Symbol): string => (member.flags & ts.SymbolFlags.Optional ? "?" : "")
  return block(`class ${symbol.name} extends Error`, (it) => `readonly ${it.name}${optional(it)}: ${typeOf(it)}`)
}

const sectionOf = (name: string, symbol: ts.Symbol): Array<string> => {
  if (!summaryOf(symbol)) throw new Error(`${name} has no doc comment.`)
  const parts = symbol.declarations!.map((node) => ({ node, members: membersOf(symbol, node).filter(isPublic) }))
  const code = parts.map(({ node, members }) => declarationOf(symbol, node, members)).join("\n\n")
  const examples = parts
    .flatMap(({ members }) => members)
    .flatMap((member) => tagsOf(member, "example").map((example) => `With \`${member.name}\`:\n\n${example}`))
  return [
    `## ${name}`,
    summaryOf(symbol),
    `\`\`\`typescript\n${code}\n\`\`\``,
    ...tagsOf(symbol, "example"),
    ...examples
  ]
}

/** Namespaces first, then functions and values, types, and classes, which are mostly errors. */
const rankOf = ({ flags }: ts.Symbol): number =>
  [ts.SymbolFlags.ValueModule, ts.SymbolFlags.Variable | ts.SymbolFlags.Function, ~ts.SymbolFlags.Class, ~0].findIndex(
    (kinds) => flags & kinds
  )

const sectionsOf = (module: ts.Symbol, prefix = ""): Array<string> =>
  checker
    .getExportsOfModule(module)
    .map((it) => ({ name: it.name, symbol: it.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(it) : it }))
    .filter(({ symbol }) => isPublic(symbol))
    .sort((a, b) => rankOf(a.symbol) - rankOf(b.symbol) || a.name.localeCompare(b.name, "en"))
    .flatMap(({ name, symbol }) =>
      symbol.declarations!.some(ts.isSourceFile) ? sectionsOf(symbol, `${name}.`) : sectionOf(prefix + name, symbol)
    )

const pages = new Map<string, Array<string>>([
  [
    "README",
    [
      "# API reference",
      "`pnpm reference` makes these pages from the doc comments. They show Effect 4; [Effect 3 differs little](../effect.md).",
      entryPoints.map(({ page, specifier }) => `- [\`@revlog/${specifier}\`](${page}.md)`).join("\n")
    ]
  ]
])
for (const { page, specifier, file } of entryPoints)
  pages.set(page, [`# @revlog/${specifier}`, ...sectionsOf(checker.getSymbolAtLocation(program.getSourceFile(file)!)!)])

const folder = join(projectRoot, "docs/api")
mkdirSync(folder, { recursive: true })
for (const [page, paragraphs] of pages) {
  const filepath = join(folder, `${page}.md`)
  const text = await format(paragraphs.join("\n\n"), { ...(await resolveConfig(filepath)), filepath })
  if (!process.argv.includes("--check")) writeFileSync(filepath, text)
  else if (!existsSync(filepath) || readFileSync(filepath, "utf8") !== text)
    throw new Error(`docs/api/${page}.md is out of date. Run pnpm reference.`)
}
