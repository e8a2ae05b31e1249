import type { ExtraObject } from '../kubernetes/extras.ts';
import type { KubernetesObject } from '../kubernetes/objects.ts';
import { goString, include } from './term.ts';

// What `docker-app upgrade` and `uninstall` do for claims, Jobs and Services, in the terms that Helm has for it.

/** Helm leaves an object with this annotation in place, and a new release of the same name takes it over. */
export function keepingData(object: KubernetesObject | ExtraObject): object {
  if (object.kind !== 'PersistentVolumeClaim') return object;
  const annotations = { ...object.metadata.annotations, 'helm.sh/resource-policy': 'keep' };
  return { ...object, metadata: { ...object.metadata, annotations } };
}

/** The lines of the template `name`. Those of some kinds go through a helper, which takes them as text. */
export function withLifecycle(chart: string, name: string, lines: readonly string[]): readonly string[] {
  const helper = /^(job|persistentvolumeclaim|service|statefulset)-/.exec(name)?.[1];
  if (!helper) return lines;
  return [
    `{{- define ${goString(`${chart}.${name}`)} }}`,
    ...lines,
    '{{- end }}',
    `{{- ${include(chart, helper)} (list $ (${include(chart, name)} $)) }}`,
  ];
}

/** What the API server adds to a Job's pod template. */
const SERVER_DEFAULTS = [
  'batch.kubernetes.io/controller-uid',
  'batch.kubernetes.io/job-name',
  'controller-uid',
  'creationTimestamp',
  'defaultMode',
  'dnsPolicy',
  'job-name',
  'schedulerName',
  'serviceAccount',
  'successThreshold',
  'terminationMessagePath',
  'terminationMessagePolicy',
];

const readObject = (apiVersion: string, kind: string) => [
  '{{- $release := (first .).Release }}',
  '{{- $text := last . }}',
  '{{- $wanted := fromYaml $text }}',
  '{{- /* The object may be switched off, or spoilt by a value that checks.yaml is about to refuse. */}}',
  '{{- if not $wanted.metadata }}{{ $text }}{{ else }}',
  '  {{- $name := $wanted.metadata.name }}',
  `  {{- $live := lookup "${apiVersion}" "${kind}" $release.Namespace $name }}`,
];

const lookUpClaim = (name: string) => `lookup "v1" "PersistentVolumeClaim" $release.Namespace ${name}`;

const wouldStartEmpty = (old: string, fresh: string) =>
  `{{- fail (printf "the claim %s has the data, and %s would start empty. Leave x-kubernetes.stateful as it was, or give the volume a new name and copy its data" ${old} ${fresh}) }}`;

/** Named templates. One comes before those that it calls. */
export const lifecycleHelpers = (chart: string) => ({
  job: [
    '{{- /* A Job cannot change, so its name ends in a digest: a changed Job is a new one, and Helm removes the old. */}}',
    ...readObject('batch/v1', 'Job'),
    '  {{- $digest := list $name $wanted.spec | toJson | sha256sum | trunc 8 }}',
    '  {{- $newName := printf "%s-%s" (trunc 54 $name | trimSuffix "-") $digest }}',
    '  {{- /* A Job from a chart that wrote no digest keeps its name until it changes, so as not to run again. */}}',
    '  {{- if and $release.IsUpgrade $live }}',
    '    {{- $owner := get (default dict $live.metadata.annotations) "meta.helm.sh/release-name" }}',
    '    {{- $pair := list (pick $wanted.spec "completions" "template") (pick $live.spec "completions" "template") }}',
    `    {{- if and (eq $owner $release.Name) (not (${include(chart, 'differences')} $pair)) }}{{ $newName = $name }}{{ end }}`,
    '  {{- end }}',
    '  {{- regexReplaceAllLiteral "(?m)^  name: .*$" $text (printf "  name: %q" $newName) }}',
    '{{- end }}',
  ],
  differences: [
    '{{- /* Prints something if a wanted value and a live one differ by more than what the server does to it. */}}',
    '{{- $wanted := first . }}',
    '{{- $live := last . }}',
    '{{- if and (kindIs "map" $wanted) (kindIs "map" $live) }}',
    `  {{- range concat (keys $wanted) (keys (omit $live ${SERVER_DEFAULTS.map(goString).join(' ')})) | uniq }}`,
    '    {{- $pair := list (get $wanted .) (get $live .) }}',
    '    {{- if and (eq . "cpu") (hasSuffix "m" (last $pair | toString)) }}',
    '      {{- $pair = list (printf "%vm" (mulf 1000 (first $pair))) (last $pair) }}',
    '    {{- end }}',
    `    {{- ${include(chart, 'differences')} $pair }}`,
    '  {{- end }}',
    '{{- else if and (kindIs "slice" $wanted) (kindIs "slice" $live) }}',
    '  {{- if ne (len $wanted) (len $live) }}length{{ else }}',
    `    {{- range $index, $item := $wanted }}{{ ${include(chart, 'differences')} (list $item (index $live $index)) }}{{ end }}`,
    '  {{- end }}',
    '{{- else if not (and (eq (toJson $wanted) `""`) (eq (toJson $live) "{}")) }}',
    '  {{- if ne (toJson $wanted) (toJson $live) }}value{{ end }}',
    '{{- end }}',
  ],
  service: [
    '{{- /* Helm cannot give a Service a cluster IP or take it away, so a live one stays of its kind. */}}',
    ...readObject('v1', 'Service'),
    '  {{- $isHeadless := hasKey $wanted.spec "clusterIP" }}',
    '  {{- if and $live (not $wanted.spec.type) }}',
    '    {{- if ne $isHeadless (eq (get $live.spec "clusterIP") "None") }}',
    '      {{- if $isHeadless }}',
    '        {{- $ports := list }}',
    '        {{- range $live.spec.ports }}{{ $ports = append $ports (omit . "nodePort") }}{{ end }}',
    '        {{- $_ := set (unset $wanted.spec "clusterIP") "ports" $ports }}',
    '      {{- else }}',
    '        {{- $_ := set $wanted.spec "clusterIP" "None" }}',
    '      {{- end }}',
    '      {{- $text = printf "\\n%s" (toYaml $wanted) }}',
    '    {{- end }}',
    '  {{- end }}',
    '  {{- $text }}',
    '{{- end }}',
  ],
  statefulset: [
    '{{- /* The replicas would start empty, beside the one claim that has the data. */}}',
    ...readObject('apps/v1', 'StatefulSet'),
    '  {{- range $wanted.spec.volumeClaimTemplates }}',
    '    {{- $shared := trimPrefix "claim-" .metadata.name }}',
    '    {{- $first := printf "%s-%s-0" .metadata.name $name }}',
    `    {{- if and (${lookUpClaim('$shared')}) (not (${lookUpClaim('$first')})) }}`,
    `      ${wouldStartEmpty('$shared', '$first')}`,
    '    {{- end }}',
    '  {{- end }}',
    '  {{- $text }}',
    '{{- end }}',
  ],
  persistentvolumeclaim: [
    '{{- /* The server would refuse these changes only once Helm has written other objects. */}}',
    ...readObject('v1', 'PersistentVolumeClaim'),
    '  {{- range $live | empty | ternary (lookup "v1" "PersistentVolumeClaim" $release.Namespace "").items list }}',
    '    {{- $service := get (default dict .metadata.labels) "stowage.io/service" | lower | replace "_" "-" | replace "." "-" }}',
    `    {{- if eq .metadata.name (printf "claim-%s-%s-0" $name $service) }}${wouldStartEmpty('.metadata.name', '$name')}{{ end }}`,
    '  {{- end }}',
    '  {{- range $field := list "storageClassName" "accessModes" }}',
    '    {{- if and $live (hasKey $wanted.spec $field) }}',
    '      {{- $old := get $live.spec $field | toJson }}',
    '      {{- if ne $old (get $wanted.spec $field | toJson) }}',
    '        {{- fail (printf "the claim %s has the %s %s, which cannot change. Keep that, or give the volume a new name and copy its data" $name $field $old) }}',
    '      {{- end }}',
    '    {{- end }}',
    '  {{- end }}',
    '  {{- $text }}',
    '{{- end }}',
  ],
});
