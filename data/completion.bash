# Bash completion for pelorus and pelorus-cli, which work out the answers themselves.
# shellcheck shell=bash

_pelorus() {
  local program=${1//[\"\'\\]/} answer files=()
  if [[ ${3:-} == *[\<\>] ]]; then # a redirection
    compopt -o default
    return
  fi
  mapfile -t answer < <("${program/#\~/$HOME}" --complete "${COMP_LINE:0:COMP_POINT}" "$2" 2>/dev/null)
  COMPREPLY=("${answer[@]:2}")

  if [[ ${answer[0]:-} == folders ]]; then
    compopt -o dirnames
  elif [[ ${answer[0]:-} != words ]]; then
    # Readline quotes paths best, and completes them when there is nothing else to offer.
    compopt -o default
    ((${#COMPREPLY[@]} == 0)) || mapfile -t files < <(compgen -f -X "${answer[1]:+/}.*" -- "${answer[1]}")
  fi
  if ((${#files[@]} > 0)); then
    compopt -o filenames
    COMPREPLY+=("${files[@]}")
  elif [[ ${#COMPREPLY[@]} == 1 && ${COMPREPLY[0]} == *[:=] ]]; then
    compopt -o nospace
  fi
}

complete -F _pelorus pelorus pelorus-cli
