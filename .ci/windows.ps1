# For a GitHub runner, which it changes: installs restic and the built Lull, and runs the self-test as two users.
$ErrorActionPreference = 'Stop'

choco install restic --yes --no-progress
$shared = Join-Path $env:PUBLIC 'lull'
New-Item -ItemType Directory $shared | Out-Null
Copy-Item release/Lull-*-setup.exe "$shared\setup.exe"

# Another user's process would keep the folders of this one in its variables.
Set-Content "$shared\self-test.ps1" @'
param($Report)
$env:USERPROFILE = [Environment]::GetFolderPath('UserProfile')
$env:APPDATA = [Environment]::GetFolderPath('ApplicationData', 'Create')
$env:LOCALAPPDATA = [Environment]::GetFolderPath('LocalApplicationData', 'Create')
$env:TEMP = $env:TMP = (New-Item -Force -ItemType Directory "$env:LOCALAPPDATA\Temp").FullName
$env:USERNAME = [Environment]::UserName
(Start-Process "$PSScriptRoot\setup.exe" /S -PassThru).WaitForExit()
& "$env:LOCALAPPDATA\Programs\lull\resources\bin\lull.cmd" doctor --self-test --json > $Report
'@

function Test-Lull([string] $Name, [hashtable] $As, [string[]] $Excused) {
  $report = "$shared\$Name.json"
  $words = '-NoProfile', '-File', "$shared\self-test.ps1", $report
  (Start-Process pwsh $words -WorkingDirectory $shared -PassThru @As).WaitForExit()
  Get-Content $report | node scripts/judge-self-test.js @Excused
  if ($LASTEXITCODE) { throw "the self-test has failed for the $Name user" }
}

# The runner's own user is an administrator, for whom Windows refuses far less.
$password = ConvertTo-SecureString "Aa1-$(New-Guid)" -AsPlainText -Force
New-LocalUser ordinary -Password $password | Out-Null
Add-LocalGroupMember -Group Users -Member ordinary
icacls $shared /grant 'ordinary:(OI)(CI)M' | Out-Null
$ordinary = @{ Credential = [pscredential]::new('ordinary', $password); LoadUserProfile = $true }

# Task Scheduler and toasts are only for the user who is logged on.
Test-Lull ordinary $ordinary @('wake-up', 'notification')
Test-Lull runner @{} @()
