import type { Deployment } from './deployment';
import type { FileIndex } from './file-index';
import { readApache } from './servers/apache';
import { readCaddy } from './servers/caddy';
import { readEnvoy } from './servers/envoy';
import { readFields } from './servers/fields';
import { readHaproxy } from './servers/haproxy';
import { readKubernetes } from './servers/kubernetes';
import { readNginx } from './servers/nginx';
import { Project } from './servers/project';
import { readSpring } from './servers/spring';

const READERS: readonly ((project: Project) => Deployment[])[] = [
  readNginx,
  readApache,
  readHaproxy,
  readCaddy,
  readEnvoy,
  readSpring,
  readKubernetes,
  readFields,
];

/** What the configurations in an index deploy, and the passwords that they give for files. */
export function configuredIn(index: FileIndex): {
  deployments: Deployment[];
  passwords: ReadonlyMap<string, string[]>;
} {
  const project = new Project(index);
  return { deployments: READERS.flatMap((read) => read(project)), passwords: project.passwords };
}
