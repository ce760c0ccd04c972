// Writes the TypeScript side of the kernels from the compiled program: a typed function for each export, the layout of
// each record that crosses the boundary, and the exported constants.
import { ElementKind, SourceKind } from "assemblyscript";

const ARRAYS = { Doubles: "Float64Array", Ints: "Int32Array", Bytes: "Uint8Array" };

const fieldsOf = (record) =>
  [...(record.members?.values() ?? [])]
    .map((member) => member.instance)
    .filter((property) => property?.isField)
    .sort((one, other) => one.memoryOffset - other.memoryOffset);

/** A record of doubles alone is read and written in place, through a class. */
const isFigures = (record) =>
  !ARRAYS[record.name] && fieldsOf(record).length > 0 && fieldsOf(record).every(({ type }) => `${type}` === "f64");

/** A record with no methods is filled by the caller. Any other is made by a kernel, and only its address crosses. */
const isFilledByCaller = (record) =>
  !isFigures(record) &&
  [...record.prototype.instanceMembers.values()].every(({ kind }) => kind !== ElementKind.FunctionPrototype);

export function writeBindings(program) {
  const records = new Set();

  function typeOf(type) {
    const record = type.getClass();
    if (!record) return { bool: "boolean", void: "void" }[type] ?? "number";
    if (ARRAYS[record.name]) return ARRAYS[record.name];
    records.add(record);
    return isFigures(record) ? record.name : `Ref<"${record.name}">`;
  }

  const isPassedByOffset = (type) => type.getClass() && !typeOf(type).startsWith("Ref<");

  function writeFunction([name, prototype]) {
    const [{ signature }] = prototype.instances.values();
    const parameters = signature.parameterTypes.map((type, k) => [
      prototype.functionTypeNode.parameters[k].name.text,
      type,
    ]);
    const passed = parameters.map(([given, type]) =>
      isPassedByOffset(type) ? `${given}${type.isNullableReference ? "?.byteOffset ?? 0" : ".byteOffset"}` : given,
    );
    const declared = parameters.map(
      ([given, type]) => `${given}: ${typeOf(type)}${type.isNullableReference ? " | undefined" : ""}`,
    );
    const result = typeOf(signature.returnType);
    const call = `${name}(${passed.join(", ")})${result === "boolean" ? " !== 0" : ""}`;
    return `  ${name}: (${declared.join(", ")}): ${result} => ${call},`;
  }

  const writeConstant = ([name, { initializerNode }]) => `export const ${name} = ${initializerNode.range};`;

  function writeFigures(record) {
    const accessors = fieldsOf(record).flatMap(({ name, memoryOffset }) => [
      `  get ${name}(): number { return this.cells[${memoryOffset / 8}]; }`,
      `  set ${name}(value: number) { this.cells[${memoryOffset / 8}] = value; }`,
    ]);
    return `export class ${record.name} {
  static readonly cells = ${record.nextMemoryOffset / 8};
  readonly byteOffset: number;
  constructor(readonly cells: Float64Array) { this.byteOffset = cells.byteOffset; }
${accessors.join("\n")}
}`;
  }

  const entry = [...program.filesByName.values()].find(
    ({ source }) => source.sourceKind === SourceKind.UserEntry && source.simplePath === "index",
  );
  const exported = (kind) => [...entry.exports].filter(([, element]) => element.kind === kind);
  const functions = exported(ElementKind.FunctionPrototype).map(writeFunction);
  const [shapes, layouts] = [[], []];
  // The set grows as fields name more records.
  for (const record of records) {
    if (!isFilledByCaller(record)) continue;
    const fields = fieldsOf(record);
    if (fields.some(({ type }) => type.byteSize !== 4))
      throw new Error(`${record.name} mixes doubles with other fields`);
    shapes.push(`  ${record.name}: { ${fields.map(({ name, type }) => `${name}: ${typeOf(type)}`).join("; ")} };`);
    layouts.push(`  ${record.name}: [${fields.map(({ name }) => `"${name}"`).join(", ")}],`);
  }

  return `// Written from ./assembly by ./compile. Do not edit.

/** The address of a record of this class. */
export type Ref<Name extends string> = number & { readonly record: Name };

export interface Records {
${shapes.join("\n")}
}

/** The fields of each record in their order. Each takes four bytes. */
export const LAYOUTS: { readonly [Name in keyof Records]: readonly (keyof Records[Name])[] } = {
${layouts.join("\n")}
};

${exported(ElementKind.Global).map(writeConstant).join("\n")}

${[...records].filter(isFigures).map(writeFigures).join("\n\n")}

export const bind = (raw: Readonly<Record<string, (...values: (number | boolean)[]) => never>>) => {
const { ${exported(ElementKind.FunctionPrototype)
    .map(([name]) => name)
    .join(", ")} } = raw;
return {
${functions.join("\n")}
};
};
`;
}
