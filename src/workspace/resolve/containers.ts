import { addTo, groupBy } from '../../base/collections';
import { baseName, folderOf, joinPath } from '../../base/files';
import { type Configuration, hasVariable, parsedOnce } from '../configuration';
import type { Listing } from '../listing';
import { foldersUpFrom, isAbsolute } from '../paths';
import { documentsOf } from '../syntax/data';
import { parseLines } from '../syntax/directives';
import { itemsAt, plainName, textAt, type Value, valueAt } from '../syntax/value';

export interface Mount {
  /** Absent for a named volume or a variable: what lies there is not in the workspace. */
  readonly outside: string | undefined;
  readonly inside: string;
}

/** A service of Docker Compose, or the image of a Dockerfile. */
export interface Container {
  /** The file that describes it. */
  readonly path: string;
  /** The same in a Compose file and in those that override it. */
  readonly id: string;
  /** Its name and image. Empty for the only service of a file, which is then the one for any configuration. */
  readonly description: string;
  /** The folder that its image is built from. */
  readonly context?: string;
  readonly mounts: readonly Mount[];
}

/** Finds containers without a look at each, as a large repository has thousands. */
export class Containers {
  private readonly byPath = new Map<string | undefined, Container[]>();
  private readonly byId: ReadonlyMap<string, Container[]>;

  constructor(all: readonly Container[]) {
    this.byId = groupBy(all, ({ id }) => id);
    for (const container of all) {
      const { path, context, mounts } = container;
      for (const place of [folderOf(path), context, ...mounts.map(({ outside }) => outside)])
        addTo(this.byPath, place, container);
    }
  }

  withId(id: string): Container[] {
    return this.byId.get(id) ?? [];
  }

  /** Those that are described, built or mounted from a path, or from a folder above it. */
  around(path: string): Container[] {
    return [...new Set([...foldersUpFrom(path)].flatMap((above) => this.byPath.get(above) ?? []))];
  }
}

function mount(folder: string, source: string | undefined, target: string): Mount {
  const path = source?.replace(/^\$(?:PWD|\{PWD\})/, '.').replaceAll('\\', '/');
  const isPath = path !== undefined && !hasVariable(path) && !path.startsWith('~');
  const outside = isPath ? (isAbsolute(path) ? path : joinPath(folder, path)) : undefined;
  return { outside: outside?.replace(/(?<=.)\/$/, ''), inside: joinPath('/', target).replace(/(?<=.)\/$/, '') };
}

function volumeMounts(volume: Value, folder: string): Mount[] {
  const short = volume.text?.replace(/\$\{(?!PWD)[^}]*\}/g, '$$').split(/(?<!^[A-Za-z]):/);
  const [source, target] = short ?? [textAt(volume, 'source'), textAt(volume, 'target')];
  const isBind = textAt(volume, 'type') === 'bind' || /^[.$]|[/\\]/.test(source ?? '');
  return target ? [mount(folder, isBind ? source : undefined, target)] : [];
}

function grantMounts(service: Value, compose: Value, kind: string, home: string, folder: string): Mount[] {
  return itemsAt(service, kind).map((grant) => {
    const name = grant.text ?? textAt(grant, 'source') ?? '';
    const target = textAt(grant, 'target') ?? name;
    return mount(folder, textAt(compose, kind, name, 'file'), target.startsWith('/') ? target : `${home}/${target}`);
  });
}

export function serviceId(composeFile: string, name: string): string {
  return `${folderOf(composeFile)}\n${plainName(name)}`;
}

export const servicesIn = parsedOnce((configuration): Container[] => {
  const { path } = configuration;
  const [compose] = documentsOf(configuration);
  const services = [...(valueAt(compose, 'services')?.fields ?? [])];
  const folder = folderOf(path);
  return services.map(([name, service]) => {
    const context = textAt(service, 'build') ?? textAt(service, 'build', 'context');
    return {
      path,
      id: serviceId(path, name),
      description: services.length > 1 ? `${name} ${textAt(service, 'image') ?? ''}` : '',
      context: context && mount(folder, context, '/').outside,
      mounts: [
        ...itemsAt(service, 'volumes').flatMap((volume) => volumeMounts(volume, folder)),
        ...grantMounts(service, compose ?? service, 'secrets', '/run/secrets', folder),
        ...grantMounts(service, compose ?? service, 'configs', '', folder),
      ],
    };
  });
});

/** What a Dockerfile copies to absolute paths. Its context is taken to be the nearest folder that has the source. */
export function imageOf(configuration: Configuration, listing: Listing): Container {
  const { path } = configuration;
  const folders = [...foldersUpFrom(folderOf(path))].filter((folder) => listing.isFolder(folder));
  const mounts = parseLines(configuration).flatMap(({ name, words }) => {
    const texts = words.slice(1).map(({ value }) => value);
    if ((name !== 'copy' && name !== 'add') || texts.some((text) => text.startsWith('--from'))) return [];
    const sources = texts.filter((text) => !text.startsWith('--'));
    const target = sources.pop();
    if (!target?.startsWith('/')) return [];
    return sources.flatMap((source) => {
      const copy = folders
        .map((folder) => mount(folder, source, target))
        .find(({ outside = '' }) => listing.has(outside));
      if (!copy?.outside) return [];
      // Whether the target is a folder depends on the base image.
      return listing.isFolder(copy.outside)
        ? [copy]
        : [copy, { ...copy, inside: joinPath(copy.inside, baseName(source)) }];
    });
  });
  return { path, id: path, description: '', mounts };
}
