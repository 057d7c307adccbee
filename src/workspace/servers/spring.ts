import { type Configuration, parsedOnce } from '../configuration';
import type { Deployment } from '../deployment';
import { documentsOf } from '../syntax/data';
import { objectsIn, plainName, type Value } from '../syntax/value';
import { deploy, type Material, SERVER, type Usage } from './material';
import type { Project } from './project';

/** By plain dotted name, whether the file nests its names or not. */
type Properties = ReadonlyMap<string, Value>;

const propertiesIn = parsedOnce((configuration): Properties[] => {
  if (!/\bssl\b/.test(configuration.text)) return [];
  return documentsOf(configuration).map((document) => {
    const properties = new Map<string, Value>();
    for (const { object, trail } of objectsIn(document)) {
      for (const [name, value] of object.fields ?? []) {
        const full = `${trail}.${plainName(name)}`.slice(1);
        if (full.includes('.ssl.')) properties.set(full, value);
      }
    }
    return properties;
  });
});

/** The entry that the server presents: the one that is named, or the only one with a key. */
function keyEntryOf(store: Material | undefined, alias: string | undefined): Material | undefined {
  if (!store) return undefined;
  const keys = store.entries.filter(({ content }) => content.kind === 'private-key' || content.kind === 'locked');
  const named = keys.filter(({ place }) => alias === undefined || place.alias?.toLowerCase() === alias.toLowerCase());
  if (named.length !== 1) return undefined;
  return { ...store, entries: store.entries.filter(({ place }) => place.alias === named[0]?.place.alias) };
}

function read(properties: Properties, configuration: Configuration, project: Project): Deployment[] {
  const text = (name: string): string | undefined => properties.get(name)?.text;
  const material = (name: string): Material | undefined => project.material(configuration, properties.get(name));
  const keystore = (location: string, passwords: string[], alias: string, usage: Usage): Deployment[] => {
    const store = material(location);
    for (const name of passwords) project.offerPassword(store, text(name));
    return deploy(keyEntryOf(store, text(alias)), undefined, usage);
  };

  const servers = ['server.ssl', 'management.server.ssl'].filter((ssl) => text(`${ssl}.enabled`) !== 'false');
  const direct = servers.flatMap((ssl) => [
    ...keystore(`${ssl}.keystore`, [`${ssl}.keystorepassword`, `${ssl}.keypassword`], `${ssl}.keyalias`, SERVER),
    ...deploy(material(`${ssl}.certificate`), material(`${ssl}.certificateprivatekey`), SERVER),
  ]);
  for (const ssl of servers) project.offerPassword(material(`${ssl}.truststore`), text(`${ssl}.truststorepassword`));

  const bundles = [...properties.keys()].flatMap((property) => {
    const [, bundle, name] =
      /^(spring\.ssl\.bundle\.(?:jks|pem)\.([^.]+))\.keystore\.(?:location|certificate)$/.exec(property) ?? [];
    if (!bundle) return [];
    const usage = servers.some((ssl) => plainName(text(`${ssl}.bundle`) ?? '') === name) ? SERVER : {};
    return property.endsWith('location')
      ? keystore(property, [`${bundle}.keystore.password`, `${bundle}.key.password`], `${bundle}.key.alias`, usage)
      : deploy(material(property), material(`${bundle}.keystore.privatekey`), usage);
  });
  return [...direct, ...bundles];
}

export function readSpring(project: Project): Deployment[] {
  return project
    .configurations('data', 'flat')
    .flatMap((configuration) => propertiesIn(configuration).flatMap((it) => read(it, configuration, project)));
}
