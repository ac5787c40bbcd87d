// Works out a template as Azure Resource Manager does, as far as ours goes, and refuses what it would refuse.
export const TENANT = 'aaaaaaaa-0000-4000-8000-00000000000a';
export const CLIENT = 'aaaaaaaa-0000-4000-8000-00000000000c';
export const PRINCIPAL = 'aaaaaaaa-0000-4000-8000-00000000000d';

const idOf = (type: string, ...names: string[]): string => `${type}:${names.join('/')}`;

/** Returns the resources that would be written, nested ones too, and the outputs. */
export function expand(template: any, given: Record<string, { value: unknown }>) {
  const lookUp = (table: object, name: string) => {
    if (table?.[name] === undefined) throw new Error(`InvalidTemplate: there is no ${name}.`);
    return table[name];
  };
  for (const name of Object.keys(given)) lookUp(template.parameters, name);
  const functions = {
    parameters: (name) =>
      given[name]?.value ?? work(lookUp(lookUp(template.parameters, name), 'defaultValue')),
    variables: (name) => work(lookUp(template.variables, name)),
    format: (text, ...values) => text.replace(/\{(\d)\}/g, (_, index) => lookUp(values, index)),
    not: (value) => !value,
    union: (...objects) => Object.assign({}, ...objects),
    createObject: (...list) =>
      Object.fromEntries(list.flatMap((key, at) => (at % 2 ? [] : [[key, list[at + 1]]]))),
    subscription: () => ({ tenantId: TENANT }),
    resourceGroup: () => ({ location: 'westeurope' }),
    resourceId: idOf,
    reference(id) {
      const [type, name] = id.split(':');
      const hosts = [`${name}.sites.example`, `${name}.scm.sites.example`];
      const runtime = {
        'Microsoft.ManagedIdentity/userAssignedIdentities': { clientId: CLIENT, principalId: PRINCIPAL },
        'Microsoft.Web/sites': { defaultHostName: hosts[0], enabledHostNames: hosts },
      };
      return lookUp(runtime, type);
    },
  };

  /** These expressions are also JavaScript's. */
  function work(value: any): any {
    if (Array.isArray(value)) return value.map(work);
    if (typeof value === 'object')
      return Object.fromEntries(
        Object.entries(value).map(([key, each]) => [work(key), key === 'template' ? each : work(each)]),
      );
    if (typeof value !== 'string' || !value.startsWith('[')) return value;
    const result = new Function(...Object.keys(functions), `return ${value}[0]`)(...Object.values(functions));
    if (result === undefined) throw new Error(`InvalidTemplate: ${value} gives nothing.`);
    return result;
  }

  const all = work(template.resources).map((each) => ({ ...each, id: idOf(each.type, each.name) }));
  const ids = Object.fromEntries(all.map(({ id }) => [id, true]));
  for (const id of all.flatMap(({ dependsOn = [] }) => dependsOn)) lookUp(ids, id);
  const resources: any[] = all
    .filter(({ condition }) => condition !== false)
    .flatMap((each) => {
      const { template: inner, parameters } = each.properties ?? {};
      return inner ? [each, ...expand(inner, parameters).resources] : [each];
    });
  return { resources, outputs: work(template.outputs ?? {}) };
}
