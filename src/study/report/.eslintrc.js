// The page joins this folder's scripts into one, but ESLint reads them one by one. So each file is
// told which names the others declare, and which of its own names they use.
//
// With a Node.js that is not Debian's own, Debian's eslint needs NODE_PATH=/usr/share/nodejs.

const fs = require("fs");
const path = require("path");
const espree = require("espree");
const eslintScope = require("eslint-scope");

const ecmaVersion = 2022;

/** A file's top-level variables, and the names that it uses without declaring them. */
function survey(file) {
  const text = fs.readFileSync(path.join(__dirname, file), "utf8");
  const tree = espree.parse(text, { ecmaVersion, range: true });
  const { variables, through } = eslintScope.analyze(tree, { ecmaVersion }).globalScope;
  const declared = variables.map(({ name, defs }) => [
    name,
    defs[0].kind === "let" ? "writable" : "readonly",
  ]);
  return { file, declared, used: through.map(({ identifier }) => identifier.name) };
}

const scripts = fs
  .readdirSync(__dirname)
  .filter((file) => /^\w.*\.js$/.test(file))
  .map(survey);

function settingsFor(script) {
  const others = scripts.filter((other) => other !== script);
  const used = new Set(others.flatMap((other) => other.used));
  const shared = script.declared.map(([name]) => name).filter((name) => used.has(name));
  return {
    files: [script.file],
    globals: Object.fromEntries(others.flatMap((other) => other.declared)),
    rules: { "no-unused-vars": ["error", { varsIgnorePattern: `^(${shared.join("|")})$` }] },
  };
}

module.exports = {
  root: true,
  extends: "eslint:recommended",
  env: { browser: true, es6: true },
  parserOptions: { ecmaVersion, ecmaFeatures: { impliedStrict: true } },
  overrides: scripts.map(settingsFor),
};
